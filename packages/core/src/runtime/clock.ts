import type { Backend } from "../backend.js";
import { Heap, type HeapItem } from "../heap.js";

export interface Deadline extends HeapItem {
  due: number;
  /** True of a default timeout, which the application did not ask for and does not expect to pass. */
  readonly safetyNet?: boolean;
  expire(): void;
}

/** Times within a nanosecond are a tie, so that the third tick of 0.1 s does not come after a delay of 0.3 s. */
export function tieKey(seconds: number): number {
  return Math.round(seconds * 1e9);
}

/** All of a process's deadlines, on the backend's one alarm. Ties expire in the order that they were set. */
export class Clock extends Heap<Deadline> {
  #order = 0;
  #alarmAt = Infinity;

  constructor(private readonly backend: Backend) {
    super();
  }

  set(deadline: Deadline, due: number): void {
    this.remove(deadline);
    if (due !== Infinity) {
      deadline.due = due;
      deadline.key = tieKey(due);
      deadline.order = this.#order++;
      this.add(deadline);
    }
    this.#arm();
  }

  unset(deadline: Deadline): void {
    if (deadline.heapIndex >= 0) this.set(deadline, Infinity);
  }

  /** Expires one deadline only: what it wakes must run before the next. */
  alarm(): void {
    this.#alarmAt = Infinity;
    const first = this.first;
    if (first && first.due <= this.backend.now()) {
      this.remove(first);
      first.expire();
    }
    this.#arm();
  }

  stop(): void {
    this.clear();
    this.#arm();
  }

  #arm(): void {
    const at = this.first?.due ?? Infinity;
    if (at !== this.#alarmAt) this.backend.setAlarm((this.#alarmAt = at));
  }
}

export function deadline(expire: () => void): Deadline {
  return { key: 0, order: 0, heapIndex: -1, due: 0, expire };
}
