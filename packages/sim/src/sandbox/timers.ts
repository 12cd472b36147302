import timers from "node:timers";
import promises from "node:timers/promises";
import { active } from "./active.js";
import type { RunningProcess } from "./process-globals.js";
import { type Fake, type Fn, inProcess, replace, type Replacement } from "./stand-in.js";
import { Immediate, SimTimer, Timeout } from "./timeouts.js";

const realDelay = promises.setTimeout;

// Where an argument is wrong, or a signal has aborted, the real function is called. It starts nothing then, and gives
// Node's own error.

function withCallback(start: (process: RunningProcess, callback: Fn, args: unknown[]) => SimTimer): Fake {
  return inProcess(function (process, callback, ...args) {
    return typeof callback === "function" ? start(process, callback as Fn, args) : this(callback);
  });
}

const clear: Fake = (real) => (handle) => {
  const timer = typeof handle === "object" ? handle : active?.process?.globals?.timerIds.timeouts.get(Number(handle));
  if (timer instanceof SimTimer) timer[Symbol.dispose]();
  else real(handle);
};

const TIMER_FUNCTIONS = {
  setTimeout: withCallback(({ globals }, callback, [ms, ...args]) => new Timeout(globals, callback, ms, args)),
  setInterval: withCallback(({ globals }, callback, [ms, ...args]) => new Timeout(globals, callback, ms, args, true)),
  setImmediate: withCallback(({ globals }, callback, args) => new Immediate(globals, callback, args)),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};

function canStart(ms: unknown, options: unknown = {}): boolean {
  if ((ms !== undefined && typeof ms !== "number") || typeof options !== "object" || options === null) return false;
  const { signal } = options as { signal?: unknown };
  return signal === undefined || (signal instanceof AbortSignal && !signal.aborted);
}

function signalOf(options: unknown): AbortSignal | undefined {
  return (options as { signal?: AbortSignal } | undefined)?.signal;
}

function withRef<Timer extends SimTimer>(timer: Timer, options: unknown): Timer {
  return (options as { ref?: unknown } | undefined)?.ref === false ? timer.unref() : timer;
}

function promised(start: (fire: () => void) => SimTimer, value: unknown, signal?: AbortSignal): Promise<unknown> {
  return new Promise((resolve) => {
    const abort = (): void => {
      timer[Symbol.dispose]();
      resolve(realDelay(0, undefined, { signal }));
    };
    const timer = start(() => {
      signal?.removeEventListener("abort", abort);
      resolve(value);
    });
    signal?.addEventListener("abort", abort, { once: true });
  });
}

function delay({ globals }: RunningProcess, ms: unknown, value: unknown, options: unknown): Promise<unknown> {
  return promised((fire) => withRef(new Timeout(globals, fire, ms), options), value, signalOf(options));
}

function nextTurn({ globals }: RunningProcess, value?: unknown, options?: unknown): Promise<unknown> {
  return promised((fire) => new Immediate(globals, fire), value, signalOf(options));
}

/** As in Node, the ticks that pass while the reader is busy are all yielded. */
async function* ticks({ globals }: RunningProcess, ms: unknown, value: unknown, options: unknown): AsyncGenerator {
  const signal = signalOf(options);
  let due = 0;
  let wake: ((nothing?: unknown) => void) | undefined;
  const tick = (): void => {
    due++;
    wake?.();
  };
  const timer = withRef(new Timeout(globals, tick, ms, [], true), options);
  const abort = (): void => {
    timer.close();
    wake?.();
  };
  signal?.addEventListener("abort", abort, { once: true });
  try {
    while (!signal?.aborted) {
      if (due === 0) await new Promise((resolve) => (wake = resolve));
      for (; due > 0; due--) yield value;
    }
    await realDelay(0, undefined, { signal });
  } finally {
    timer.close();
    signal?.removeEventListener("abort", abort);
  }
}

const timeoutSignal = inProcess(function ({ globals }, ms) {
  if (typeof ms !== "number" || !(ms >= 0)) return this(ms);
  const controller = new AbortController();
  const abort = (): void =>
    controller.abort(new DOMException("The operation was aborted due to timeout", "TimeoutError"));
  new Timeout(globals, abort, ms).unref();
  return controller.signal;
});

export const GLOBAL_TIMERS: Replacement[] = replace("", globalThis, TIMER_FUNCTIONS);

// promisify(setTimeout) looks in node:timers/promises when it is called, and so finds these.
export const TIMERS: Replacement[] = [
  ...replace("timers", timers, TIMER_FUNCTIONS),
  ...replace("timers/promises", promises, {
    setTimeout: inProcess(function (process, ms, value, options) {
      return canStart(ms, options) ? delay(process, ms, value, options) : this(ms, value, options);
    }),
    setImmediate: inProcess(function (process, value, options) {
      return canStart(0, options) ? nextTurn(process, value, options) : this(value, options);
    }),
    setInterval: inProcess(function (process, ms, value, options) {
      return canStart(ms, options) ? ticks(process, ms, value, options) : this(ms, value, options);
    }),
  }),
  ...replace("timers/promises.scheduler", Object.getPrototypeOf(promises.scheduler) as object, {
    wait: inProcess(function (process, ms, options) {
      return canStart(ms, options) ? delay(process, ms, undefined, options) : this(ms, options);
    }),
    yield: inProcess((process) => nextTurn(process)),
  }),
  ...replace("AbortSignal", AbortSignal, { timeout: timeoutSignal }),
];
