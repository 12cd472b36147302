import type { Activity, ActivityListener } from "./activity.js";
import type { Group } from "./groups.js";
import { NOT_IN_HEAP } from "./heap.js";
import type { Path } from "./path.js";

/** An amount that drains at a rate. Progress is written down only when the rate changes. */
export class Flow implements Activity {
  readonly startOrder: number;
  /** Only `Groups.reshape` replaces it. */
  path: Path;
  readonly listener: ActivityListener;

  /** Undefined once it has ended. */
  group: Group | undefined = undefined;
  groupSlot = 0;

  rate = 0;
  end: number;
  private left: number;
  private leftSince: number;

  // The solver's working state.
  rising = false;
  heapKey = 0;
  heapSlot = NOT_IN_HEAP;

  constructor(startOrder: number, path: Path, amount: number, now: number, listener: ActivityListener) {
    this.startOrder = startOrder;
    this.path = path;
    this.listener = listener;
    this.end = amount === 0 ? now : Infinity;
    this.left = amount;
    this.leftSince = now;
  }

  leftAt(now: number): number {
    if (now >= this.end) return 0;
    return Math.max(0, this.left - this.rate * this.path.efficiency * (now - this.leftSince));
  }

  setRate(rate: number, now: number): void {
    if (rate === this.rate) return;
    const left = this.leftAt(now);
    this.left = left;
    this.leftSince = now;
    this.rate = rate;
    this.end = left === 0 ? now : now + left / (rate * this.path.efficiency);
  }
}
