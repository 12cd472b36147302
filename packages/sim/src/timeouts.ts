import { type Deadline, checkFunction } from "#core";
import type { Process } from "./process.js";

/** Node runs a timer after 1 ms if its delay is not between 1 and this. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export function toDelaySeconds(ms: unknown): number {
  const delay = Number(ms);
  return (delay >= 1 && delay <= MAX_DELAY_MS ? Math.trunc(delay) : 1) / 1000;
}

/** What `setTimeout` and its kin return in a simulated process. It is on the process's own clock, and dies with it. */
export class SimTimeout implements Deadline {
  key = 0;
  order = 0;
  heapIndex = -1;
  due = 0;
  readonly #incarnation: Process["incarnation"];
  #id: number | undefined = undefined;
  #cleared = false;
  #hasRef = true;

  constructor(
    private readonly process: Process,
    private readonly callback: (...args: unknown[]) => unknown,
    private readonly args: unknown[],
    private readonly seconds: number,
    private readonly repeats: boolean,
  ) {
    checkFunction(callback, "a timer's callback");
    this.#incarnation = process.incarnation;
    this.refresh();
  }

  expire(): void {
    const runtime = this.#incarnation?.runtime;
    if (!runtime || runtime.ended) return;
    runtime.wakeups++;
    if (this.repeats) this.refresh();
    else this.#forgetId();
    try {
      this.callback(...this.args);
    } catch (error) {
      this.process.crashWith(error);
    }
  }

  refresh(): this {
    const runtime = this.#incarnation?.runtime;
    if (runtime && !runtime.ended && !this.#cleared) runtime.clock.set(this, runtime.backend.now() + this.seconds);
    return this;
  }

  close(): this {
    this.#cleared = true;
    this.#incarnation?.runtime.clock.unset(this);
    this.#forgetId();
    return this;
  }

  // A process lives as long as its role, so these three change nothing.
  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  [Symbol.toPrimitive](): number {
    return (this.#id ??= this.#incarnation?.ambient.register(this) ?? 0);
  }

  #forgetId(): void {
    if (this.#id !== undefined) this.#incarnation?.ambient.timeouts.delete(this.#id);
  }
}

/** What a process needs only if it uses the globals. */
export class Ambient {
  /** The timers that have been turned into numbers. */
  readonly timeouts = new Map<number, SimTimeout>();
  #lastId = 0;

  /** @param random Apart from `node.random()`, so that a library's draws do not make that differ between the modes. */
  constructor(readonly random: () => number) {}

  /** Ids are negative, so that they cannot be taken for those of real timers. */
  register(timeout: SimTimeout): number {
    this.timeouts.set(--this.#lastId, timeout);
    return this.#lastId;
  }
}
