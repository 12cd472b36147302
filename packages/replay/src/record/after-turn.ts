import { AsyncResource } from "node:async_hooks";

type Schedule = (callback: (...args: unknown[]) => void, ...args: unknown[]) => void;

// Several recorded processes may share an OS process, and their turns never overlap. So this state is the module's.
let isDeferring = false;
const deferred: (() => void)[] = [];

export function beginDeferring(): void {
  isDeferring = true;
}

/** Returns whether there was any. */
export function runDeferred(): boolean {
  isDeferring = false;
  if (deferred.length === 0) return false;
  for (const work of deferred.splice(0)) work();
  return true;
}

/**
 * Runs `work` when no recorded process has a turn. Its promises and ticks would otherwise go on within that turn, where
 * their timers and random numbers, a handshake's among them, would pass for the application's.
 */
export function afterTurn(work: () => void): void {
  if (isDeferring) deferred.push(work);
  else work();
}

/** Does the same for the ticks and microtasks that are queued from now until the function that it returns is called. */
export function deferTasks(): () => void {
  const real = [Reflect.get(process, "nextTick"), queueMicrotask] as Schedule[];
  const use = ([nextTick, queueMicrotask]: Schedule[]): void => {
    Object.assign(process, { nextTick });
    Object.assign(globalThis, { queueMicrotask });
  };
  use(real.map(deferring));
  return () => use(real);
}

function deferring(schedule: Schedule): Schedule {
  return (...args) => afterTurn(AsyncResource.bind(() => schedule(...args)));
}
