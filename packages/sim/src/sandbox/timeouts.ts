import { AsyncResource } from "node:async_hooks";
import { Deadline, type Expirable } from "#core";

/** Node runs a timer after 1 ms if its delay is not between 1 and this. */
const MAX_DELAY_MS = 2 ** 31 - 1;

type Callback = (...args: unknown[]) => unknown;

/** One life of a process, as its timers see it. */
export interface TimerOwner {
  readonly ended: boolean;
  readonly timerIds: TimerIds;
  /** Makes it expire after `ms`, or as an immediate does if there is none. Returns the time from which it counts. */
  arm(timer: SimTimer, ms: number | undefined): number;
  disarm(timer: SimTimer): void;
  /** Present if a timer can keep the OS process alive. */
  refChanged?(timer: SimTimer): void;
  /** Runs a timer's callback. What it throws ends the process. */
  runTimer(callback: () => void): void;
}

/**
 * What the global timers return in a simulated process. It is on the process's own clock, and dies with it. The fields
 * that start with an underscore are those of Node's timers, which libraries read.
 */
export abstract class SimTimer implements Expirable {
  _destroyed = false;
  readonly _idlePrev = null;
  readonly _idleNext = null;
  /** None if the process has ended. */
  readonly #owner: TimerOwner | undefined;
  readonly #deadline: Deadline = new Deadline(this);
  /** Carries the stores of `AsyncLocalStorage` to the callback. */
  readonly #context = new AsyncResource("GrasTimer", { requireManualDestroy: true });
  #cleared = false;
  #rearmed = false;
  #hasRef = true;

  constructor(owner: TimerOwner | undefined) {
    this.#owner = owner;
  }

  /** For an owner that times it on a `Clock`. It is no property, as programs print and copy their timers. */
  static deadlineOf(timer: SimTimer): Deadline {
    return timer.#deadline;
  }

  abstract expire(): void;

  ref(): this {
    this.#hasRef = true;
    this.#owner?.refChanged?.(this);
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    this.#owner?.refChanged?.(this);
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  [Symbol.dispose](): void {
    this.#cleared = this._destroyed = true;
    this.#owner?.disarm(this);
  }

  /** Returns the time from which it counts. */
  protected arm(ms: number | undefined): number {
    const owner = this.#owner;
    if (!owner || owner.ended || this.#cleared) return 0;
    this._destroyed = false;
    this.#rearmed = true;
    return owner.arm(this, ms);
  }

  protected run(callback: Callback, args: readonly unknown[] = [], repeats = false): void {
    if (!this.#owner || this.#owner.ended) return;
    this.#rearmed = repeats;
    this.#owner.runTimer(() => this.#context.runInAsyncScope(callback, this, ...args));
    this._destroyed = this.#cleared || !this.#rearmed;
  }
}

export class Timeout extends SimTimer {
  _idleTimeout: number;
  _idleStart = 0;
  readonly _onTimeout: Callback;
  readonly _timerArgs: readonly unknown[] | undefined;
  readonly _repeat: number | null;
  readonly #ids: TimerIds | undefined;
  #id: number | undefined = undefined;

  constructor(owner: TimerOwner | undefined, callback: Callback, ms: unknown, args: unknown[] = [], repeats = false) {
    super(owner);
    const delay = Number(ms);
    this._idleTimeout = delay >= 1 && delay <= MAX_DELAY_MS ? delay : 1;
    this._onTimeout = callback;
    this._timerArgs = args.length > 0 ? args : undefined;
    this._repeat = repeats ? this._idleTimeout : null;
    this.#ids = owner?.timerIds;
    this.refresh();
  }

  expire(): void {
    if (this._repeat === null) this.#forgetId();
    else this.refresh();
    this.run(this._onTimeout, this._timerArgs, this._repeat !== null);
  }

  refresh(): this {
    this._idleStart = Math.floor(this.arm(Math.trunc(this._idleTimeout)) * 1000);
    return this;
  }

  close(): this {
    this[Symbol.dispose]();
    return this;
  }

  override [Symbol.dispose](): void {
    super[Symbol.dispose]();
    this._idleTimeout = -1;
    this.#forgetId();
  }

  [Symbol.toPrimitive](): number {
    return (this.#id ??= this.#ids?.add(this) ?? 0);
  }

  #forgetId(): void {
    if (this.#id !== undefined) this.#ids?.timeouts.delete(this.#id);
  }
}

export class Immediate extends SimTimer {
  readonly _onImmediate: Callback;
  readonly _argv: readonly unknown[] | undefined;

  constructor(owner: TimerOwner | undefined, callback: Callback, args: unknown[] = []) {
    super(owner);
    this._onImmediate = callback;
    this._argv = args.length > 0 ? args : undefined;
    this.arm(undefined);
  }

  expire(): void {
    this.run(this._onImmediate, this._argv);
  }
}

/** The timers of a process that have been turned into numbers. */
export class TimerIds {
  readonly timeouts = new Map<number, Timeout>();
  #lastId = 0;

  /** Ids are negative, so that they cannot be taken for those of real timers. */
  add(timeout: Timeout): number {
    this.timeouts.set(--this.#lastId, timeout);
    return this.#lastId;
  }
}
