import PQueue from "p-queue";
import { type Duration, toSeconds } from "../duration.js";
import { GrasError } from "../errors.js";
import type { ServeOptions, WaitOptions } from "../node.js";
import { checkAnswer, checkFunction, checkOptions, checkSignal, invalid } from "./arguments.js";
import { type Dispatcher, Idle, type Job } from "./dispatcher.js";
import type { Runtime } from "./runtime.js";

/**
 * Timers that were due by the end of a `serve` still run, so that a late real clock counts the same ticks as the
 * simulated one. This bounds the overrun when callbacks are slower than their period.
 */
const CATCH_UP_SECONDS = 1;

export async function handle(runtime: Runtime, dispatcher: Dispatcher, options: WaitOptions = {}): Promise<boolean> {
  const { backend } = runtime;
  checkOptions(options);
  const end = backend.now() + secondsOrForever(options.timeout, "timeout");
  // Even a timeout of 0 waits for one turn, or a loop that polls would never let anything arrive.
  for (let waited = false; ; waited = true) {
    const breath = backend.breathe();
    if (breath) await breath;
    throwIfAborted(options.signal, "handle");
    const over = waited && backend.now() >= end && !runtime.ended;
    const job = dispatcher.next() ?? (over ? dispatcher.timerDueBy(end) : undefined);
    if (job) {
      await job();
      dispatcher.recheckSoon();
      return true;
    }
    if (over) return false;
    await new Idle(runtime, dispatcher, "handle", true, false).until(end, options.signal);
  }
}

export async function serve(runtime: Runtime, dispatcher: Dispatcher, options: ServeOptions = {}): Promise<void> {
  const { backend } = runtime;
  checkOptions(options);
  const { until, signal } = options;
  if (until !== undefined) checkFunction(until, "until");
  const isDone = until && (() => checkAnswer(until(), "until"));
  const duration = secondsOrForever(options.duration, "duration");
  const timeout = secondsOrForever(options.timeout, "timeout");
  const end = backend.now() + Math.min(duration, timeout);
  const pool =
    options.concurrency === undefined || options.concurrency === 1
      ? undefined
      : new Pool(dispatcher, options.concurrency);
  /** Set once the time is up. */
  let catchUpEnd: number | undefined;

  while (runtime.ended || !(runtime.stopping || signal?.aborted || isDone?.())) {
    pool?.throwIfFailed();
    if (end !== Infinity && !runtime.ended && backend.now() >= end) catchUpEnd ??= backend.now() + CATCH_UP_SECONDS;
    const hasRoom = pool?.hasRoom ?? true;
    let job: Job | undefined;
    if (hasRoom && catchUpEnd === undefined) job = dispatcher.next();
    else if (hasRoom && catchUpEnd !== undefined) {
      job = backend.now() < catchUpEnd ? dispatcher.timerDueBy(end) : undefined;
      if (!job) break;
    }

    if (job) {
      if (pool) pool.add(job);
      // Even a job that is not async is awaited, so that what it resumes runs before the next.
      await (pool ? undefined : job());
      dispatcher.recheckSoon();
      const breath = backend.breathe();
      if (breath) await breath;
    } else {
      const idle = new Idle(runtime, dispatcher, "serve", hasRoom, isDone !== undefined);
      await idle.until(catchUpEnd === undefined ? end : Infinity, signal);
    }
  }

  await pool?.finish();
  throwIfAborted(signal, "serve");
  if (catchUpEnd !== undefined && timeout < duration && !isDone?.()) {
    throw new GrasError("TIMEOUT", `serve() timed out after ${timeout} s`);
  }
}

/** Runs jobs side by side. One is added only when it can start, so that waiting messages stay in the bounded inbox. */
class Pool {
  readonly #queue: PQueue;
  #failure: { readonly thrown: unknown } | undefined = undefined;
  #onFailure: ((thrown: unknown) => void) | undefined = undefined;

  constructor(
    private readonly dispatcher: Dispatcher,
    concurrency: number,
  ) {
    if (!(concurrency >= 1 && (Number.isInteger(concurrency) || concurrency === Infinity))) {
      throw invalid("concurrency", "a whole number (1 or more)", concurrency);
    }
    this.#queue = new PQueue({ concurrency }).on("next", () => dispatcher.wake());
  }

  get hasRoom(): boolean {
    return this.#queue.pending < this.#queue.concurrency;
  }

  add(job: Job): void {
    void this.#queue.add(async () => {
      try {
        await job();
      } catch (thrown) {
        this.#failure ??= { thrown };
        this.#onFailure?.(thrown);
        this.dispatcher.wake();
      }
    });
  }

  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.thrown;
  }

  /** Waits for the running jobs, or for the first of them to throw. */
  finish(): Promise<void> {
    this.throwIfFailed();
    return new Promise((resolve, reject) => {
      this.#onFailure = reject;
      this.#queue.onIdle().then(resolve, reject);
    });
  }
}

function secondsOrForever(duration: Duration | undefined, what: string): number {
  return duration === undefined ? Infinity : toSeconds(duration, what);
}

function throwIfAborted(signal: AbortSignal | undefined, verb: string): void {
  if (signal !== undefined && checkSignal(signal).aborted) {
    throw new GrasError("CANCELLED", `${verb}() was cancelled`, { cause: signal.reason });
  }
}
