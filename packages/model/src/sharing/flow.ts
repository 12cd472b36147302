import type { Activity, ActivityListener } from "./activity.js";
import type { Convoy } from "./convoy.js";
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

  /** While it has one, the four fields below are out of date. */
  convoy: Convoy | undefined = undefined;
  end: number;
  private ownRate = 0;
  private left: number;
  private leftSince: number;

  // The working state of the solver, or of its convoy.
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

  get rate(): number {
    return this.convoy ? this.convoy.level / this.path.penalty : this.ownRate;
  }

  leftAt(now: number): number {
    if (now >= this.end) return 0;
    return Math.max(0, this.left - this.ownRate * this.path.efficiency * (now - this.leftSince));
  }

  setRate(rate: number, now: number): void {
    if (rate === this.ownRate) return;
    const left = this.leftAt(now);
    this.left = left;
    this.leftSince = now;
    this.ownRate = rate;
    this.end = left === 0 ? now : now + left / (rate * this.path.efficiency);
  }

  goAlone(left: number, since: number, rate: number, end: number): void {
    this.convoy = undefined;
    this.left = left;
    this.leftSince = since;
    this.ownRate = rate;
    this.end = end;
  }
}
