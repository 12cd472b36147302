import { Heap, type HeapItem } from "../heap.js";
import type { Timer } from "../node.js";
import { tieKey } from "./clock.js";

interface Tick extends HeapItem {
  due: number;
  readonly start: number;
  readonly period: number;
  readonly repeats: boolean;
  readonly callback: () => unknown;
  count: number;
}

/** The timers of `after` and `every`. They set no alarm: only a waiting `handle` or `serve` can run them. */
export class Timers {
  readonly #heap = new Heap<Tick>();
  #created = 0;

  constructor(private readonly changed: () => void) {}

  get nextDue(): number {
    return this.#heap.first?.due ?? Infinity;
  }

  add(start: number, period: number, repeats: boolean, callback: () => unknown): Timer {
    const tick = { key: 0, order: this.#created++, heapIndex: -1, due: 0, start, period, repeats, callback, count: 0 };
    this.#schedule(tick);
    this.changed();
    return {
      cancel: () => {
        this.#heap.remove(tick);
        this.changed();
      },
    };
  }

  clear(): void {
    this.#heap.clear();
    this.changed();
  }

  /** The callback of the first timer, if it is due by `time`, ties included. */
  takeDueBy(time: number): (() => unknown) | undefined {
    const tick = this.#heap.first;
    if (!tick || tick.key > tieKey(time)) return undefined;
    this.#heap.remove(tick);
    if (tick.repeats) this.#schedule(tick);
    return tick.callback;
  }

  #schedule(tick: Tick): void {
    // Multiplied, not added up, so that neither lateness nor rounding builds up.
    tick.due = tick.start + ++tick.count * tick.period;
    tick.key = tieKey(tick.due);
    this.#heap.add(tick);
  }
}
