import { toSeconds } from "../duration.js";
import { type ErrorDetails, GrasError } from "../errors.js";
import type { Cell } from "../list.js";
import type { Comm, WaitOptions } from "../node.js";
import { checkOptions, checkSignal } from "./arguments.js";
import type { Deadline } from "./clock.js";
import type { Runtime } from "./runtime.js";

/** Leads from a `Comm` back to its wait. */
export const WAIT = Symbol.for("gras-ts.wait");

interface OpenComm<Result> extends Promise<Result> {
  done: boolean;
  cancel(): void;
  [WAIT]: Wait<Result>;
}

function ignore(): void {
  // A placeholder for a function that is not needed yet, or any more.
}

/** A call that may have to wait: its promise, its timeout and signal, and its line in a deadlock report. */
export abstract class Wait<Result> implements Deadline {
  key = 0;
  order = 0;
  heapIndex = -1;
  due = 0;
  safetyNet = false;
  /** When it began to wait. */
  since = 0;
  /** 0 until it ends; then its place among the ends of this process's waits. */
  endRank = 0;
  failed = false;
  /** Told when it ends. */
  watchers: Set<(wait: Wait<unknown>) => void> | undefined = undefined;
  readonly promise: Promise<Result>;

  #resolve: (value: never) => void = ignore;
  #reject: (reason: unknown) => void = ignore;
  #cell: Cell<Wait<unknown>> | undefined = undefined;
  #stopListening: (() => void) | undefined = undefined;
  #comm: { done: boolean } | undefined = undefined;

  constructor(readonly runtime: Runtime) {
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  /** The call as its author would recognise it: `receive("token")`. */
  abstract describe(): string;

  /** Checks the arguments, and then ends the wait or joins whatever will end it. May throw. */
  protected abstract begin(): void;

  /** Undoes `begin`, when the wait is given up. */
  protected abandon(): void {
    // Most waits hold nothing but their deadline.
  }

  /** What stands in its way, if there is more to say than its name. */
  obstacle(): string | undefined {
    return undefined;
  }

  protected defaultTimeout(): number {
    return Infinity;
  }

  protected errorDetails(): ErrorDetails {
    return {};
  }

  start(options: WaitOptions | undefined): Promise<Result> {
    if (this.runtime.ended) return this.promise;
    try {
      if (options !== undefined) checkOptions(options);
      const timeout = options?.timeout === undefined ? undefined : toSeconds(options.timeout, "timeout");
      const signal = options?.signal;
      if (signal !== undefined && checkSignal(signal).aborted) this.cancel(signal.reason);
      else this.begin();
      this.safetyNet = timeout === undefined;
      if (this.endRank === 0) this.#suspend(timeout ?? this.defaultTimeout(), signal);
    } catch (error) {
      // A mistake in the call itself must be heard, even if nobody awaits the result.
      this.#comm = undefined;
      this.giveUp(error);
    }
    return this.promise;
  }

  startComm(options: WaitOptions | undefined): Comm<Result> {
    const comm = this.promise as OpenComm<Result>;
    comm.done = false;
    comm.cancel = () => this.cancel();
    comm[WAIT] = this;
    this.#comm = comm;
    void this.start(options);
    comm.done = this.endRank > 0;
    return comm;
  }

  succeed(result: Result): void {
    if (this.#end()) this.#resolve(result as never);
  }

  fail(error: unknown): void {
    if (this.endRank === 0) this.failed = true;
    if (!this.#end()) return;
    // A Comm may be polled, or cancelled and forgotten: failing before it is awaited is no unhandled rejection.
    if (this.#comm) this.promise.catch(ignore);
    this.#reject(error);
  }

  giveUp(error: unknown): void {
    if (this.endRank > 0) return;
    this.abandon();
    this.fail(error);
  }

  cancel(cause?: unknown): void {
    if (this.endRank > 0 || this.runtime.ended) return;
    this.giveUp(new GrasError("CANCELLED", `${this.describe()} was cancelled`, { ...this.errorDetails(), cause }));
  }

  expire(): void {
    const obstacle = this.obstacle();
    const seconds = Number((this.due - this.since).toFixed(6));
    const message = `${this.describe()} timed out after ${seconds} s${obstacle ? `: ${obstacle}` : ""}`;
    this.runtime.tracer?.record({ e: "timeout", call: this.describe() });
    this.giveUp(new GrasError("TIMEOUT", message, this.errorDetails()));
  }

  /** Its process has ended. The promise never settles, just as nothing runs in a process that has exited. */
  orphan(): void {
    this.abandon();
    this.detach();
  }

  protected detach(): void {
    if (this.#cell === undefined) return;
    this.runtime.waits.remove(this.#cell);
    this.runtime.clock.unset(this);
    this.#stopListening?.();
    this.#cell = undefined;
    this.runtime.tracer?.stateChanged();
  }

  #suspend(timeout: number, signal: AbortSignal | undefined): void {
    const { runtime } = this;
    if (runtime.waits.size >= runtime.limits.maxPending) {
      const message = `${this.describe()}: ${runtime.waits.size} calls are waiting already. Await some, or raise limits.maxPending.`;
      throw new GrasError("QUEUE_FULL", message, this.errorDetails());
    }
    this.since = runtime.backend.now();
    this.#cell = runtime.waits.push(this);
    if (timeout !== Infinity) runtime.clock.set(this, this.since + timeout);
    if (signal) this.#stopListening = runtime.aborts.watch(signal, this);
    runtime.tracer?.stateChanged();
  }

  /** Returns whether the promise should settle. */
  #end(): boolean {
    if (this.endRank > 0) return false;
    this.endRank = ++this.runtime.wakeups;
    this.detach();
    if (this.runtime.ended) return false;
    if (this.#comm) this.#comm.done = true;
    if (this.watchers) for (const watcher of this.watchers) watcher(this);
    this.ended();
    return true;
  }

  protected ended(): void {
    this.runtime.dispatcher?.recheckSoon();
  }
}
