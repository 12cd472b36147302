import type { Comm, WaitOptions } from "../api/node.js";
import { checkOptions, checkSignal, invalid } from "../base/arguments.js";
import { toSeconds } from "../base/duration.js";
import { GrasError } from "../errors.js";
import { Deadline } from "./clock.js";
import type { Pending, WaitReport, Waits } from "./waits.js";

/** What one kind of call does. Its `Wait` does what all calls have in common. */
export interface Operation<Result> {
  /** Checks the arguments, and then ends the wait or joins whatever will end it. May throw. */
  begin(wait: Wait<Result>): void;
  /** The call as its author would recognise it: `receive("token")`. */
  describe(): string;
  /**
   * What stands in its way, if there is more to say than its name.
   * @param alone It is not for a report that lists every process's inbox anyway.
   */
  obstacle?(alone: boolean): string | undefined;
  /** Asked when its time is up. True if it has called for something that comes in this instant, and may end it. */
  lastChance?(): boolean;
  /** Undoes `begin`, when the wait is given up. */
  abandon?(): void;
  /** In seconds, for a call that was given no timeout. */
  readonly defaultTimeout?: number;
  /** For its errors. */
  readonly maybeDelivered?: boolean;
  /** Whether it goes on after its process has ended. */
  readonly outlivesProcess?: boolean;
}

/** Leads from a `Comm` back to its wait. */
export const WAIT = Symbol.for("gras-ts.wait");

interface OpenComm<Result> extends Promise<Result> {
  done: boolean;
  cancel(): void;
  [WAIT]: Wait<Result>;
}

/** Correct calls pay for this alone. */
function hasOddName(options: object): boolean {
  for (const name in options) {
    if (
      name !== "timeout" &&
      name !== "simulatedBytes" &&
      name !== "signal" &&
      name !== "from" &&
      name !== "filter" &&
      name !== "label"
    )
      return true;
  }
  return false;
}

function checkWaitLabel(label: WaitOptions["label"]): WaitOptions["label"] {
  if (typeof label === "string" || typeof label === "function") return label;
  throw invalid("label", "text, or a function that returns it", label);
}

function ignore(): void {
  // Stands in for a function that has nothing to do.
}

/** Takes the place of an operation that is over, so that a `Comm` that is kept does not keep its connection. */
const OVER: Operation<never> = { begin: ignore, describe: () => "a call that has ended" };

/**
 * A call that may have to wait: its promise, its timeout and signal, and its line in a deadlock report.
 * It has no subclasses, so that V8 sees one shape here however many kinds of call an application makes.
 */
export class Wait<Result> implements Pending {
  previous: Pending | undefined = undefined;
  next: Pending | undefined = undefined;
  /** 0 until it ends; then its place among the ends of this process's waits. */
  endRank = 0;
  failed = false;
  /** Told when it ends. */
  watchers: Set<(wait: Wait<unknown>) => void> | undefined = undefined;
  readonly promise: Promise<Result>;

  private operation: Operation<Result>;
  private resolve: (value: never) => void = ignore;
  private reject: (reason: unknown) => void = ignore;
  private isComm = false;
  private label: WaitOptions["label"] = undefined;
  private since = 0;
  private timeout: Deadline | undefined = undefined;
  private unwatchSignal: (() => void) | undefined = undefined;

  constructor(
    readonly waits: Waits,
    operation: Operation<Result>,
  ) {
    this.operation = operation;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  start(options: WaitOptions | undefined): Promise<Result> {
    if (this.waits.ended) return this.promise;
    const { operation } = this;
    try {
      let timeout, signal, misspelt;
      if (options !== undefined) {
        checkOptions(options);
        if (hasOddName(options)) misspelt = options;
        timeout = options.timeout === undefined ? undefined : toSeconds(options.timeout, "timeout");
        signal = options.signal;
        if (options.label !== undefined) this.label = checkWaitLabel(options.label);
      }
      if (signal !== undefined && checkSignal(signal).aborted) this.abort(signal.reason);
      else this.operation.begin(this);
      if (misspelt !== undefined) this.waits.checkNames(misspelt, operation.describe().replace(/\(.*/s, ""));
      if (this.endRank === 0) this.suspend(timeout, signal);
    } catch (error) {
      // A mistake in the call itself must be heard, even if nobody awaits the result.
      this.isComm = false;
      this.giveUp(error);
    }
    return this.promise;
  }

  startComm(options: WaitOptions | undefined): Comm<Result> {
    const comm = this.promise as OpenComm<Result>;
    comm.done = false;
    // Bound, as programs pass it on: signal.addEventListener("abort", comm.cancel).
    comm.cancel = this.cancel.bind(this);
    comm[WAIT] = this;
    this.isComm = true;
    void this.start(options);
    if (this.endRank > 0) comm.done = true;
    return comm;
  }

  succeed(result: Result): void {
    if (!this.end()) return;
    this.waits.listener?.callEnded();
    this.settle(this.resolve, result);
  }

  /** As `succeed`, for a wait of the runtime's own, whose end is not that of a call. */
  resume(result: Result): void {
    if (this.end()) this.settle(this.resolve, result);
  }

  fail(error: unknown): void {
    if (this.endRank === 0) this.failed = true;
    if (!this.end()) return;
    this.waits.listener?.callEnded();
    // A Comm may be polled, or cancelled and forgotten: failing before it is awaited is no unhandled rejection.
    if (this.isComm) this.promise.catch(ignore);
    this.settle(this.reject, error);
  }

  /** Abandons the operation, and fails. */
  giveUp(error: unknown): void {
    if (this.endRank > 0) return;
    this.operation.abandon?.();
    this.fail(error);
  }

  cancel(): void {
    this.abort(undefined);
  }

  abort(cause: unknown): void {
    if (this.endRank > 0 || this.waits.ended) return;
    const { maybeDelivered } = this.operation;
    this.giveUp(new GrasError("CANCELLED", `${this.describe()} was cancelled`, { maybeDelivered, cause }));
  }

  lastChance(): boolean {
    try {
      return this.operation.lastChance?.() ?? false;
    } catch (error) {
      this.giveUp(error);
      return true;
    }
  }

  expire(): void {
    const timeout = this.timeout as Deadline;
    if (this.lastChance()) return this.endRank === 0 ? this.waits.clock.set(timeout, timeout.due) : undefined;
    const { call, since, obstacle } = this.report(true);
    const seconds = Number((timeout.due - since).toFixed(6));
    const message = `${call} timed out after ${seconds} s${obstacle ? `: ${obstacle}` : ""}`;
    this.waits.tracer?.timedOut(call);
    this.giveUp(new GrasError("TIMEOUT", message, { maybeDelivered: this.operation.maybeDelivered }));
  }

  /** A timeout that the caller gave stays. */
  dropDefaultTimeout(): void {
    if (this.timeout?.safetyNet) this.waits.clock.unset(this.timeout);
  }

  describe(): string {
    const { label } = this;
    return typeof label === "function" ? label() : (label ?? this.operation.describe());
  }

  report(alone = false): WaitReport {
    return { call: this.describe(), since: this.since, obstacle: this.operation.obstacle?.(alone) };
  }

  orphan(): void {
    if (!this.operation.outlivesProcess) this.operation.abandon?.();
    this.leave();
  }

  private suspend(timeout: number | undefined, signal: AbortSignal | undefined): void {
    const { waits } = this;
    if (waits.size >= waits.maxPending) throw this.tooMany();
    this.since = waits.time.now();
    const seconds = timeout ?? this.operation.defaultTimeout;
    if (seconds !== undefined && seconds !== Infinity) {
      waits.clock.set((this.timeout = new Deadline(this, timeout === undefined)), this.since + seconds);
    }
    if (signal !== undefined) this.unwatchSignal = waits.aborts.watch(signal, this);
    waits.add(this);
  }

  private tooMany(): GrasError {
    const message = `${this.describe()}: ${this.waits.size} calls are waiting already. Await some, or raise limits.maxPending.`;
    return new GrasError("QUEUE_FULL", message, { maybeDelivered: this.operation.maybeDelivered });
  }

  /** A `Comm` leads to its wait, and one that is kept need not keep these two. */
  private settle(settle: (outcome: never) => void, outcome: unknown): void {
    this.resolve = this.reject = ignore;
    settle(outcome as never);
  }

  private leave(): void {
    if (this.previous === undefined) return;
    if (this.timeout !== undefined) this.waits.clock.unset(this.timeout);
    this.unwatchSignal?.();
    this.waits.remove(this);
  }

  /** Returns whether the promise should settle. */
  private end(): boolean {
    if (this.endRank > 0) return false;
    this.endRank = ++this.waits.wakeups;
    this.leave();
    this.operation = OVER;
    this.label = undefined;
    if (this.waits.ended) return false;
    if (this.isComm) (this.promise as OpenComm<Result>).done = true;
    if (this.watchers !== undefined) for (const watcher of this.watchers) watcher(this);
    return true;
  }
}
