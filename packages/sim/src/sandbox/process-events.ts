import { EventEmitter } from "node:events";
import { type ActiveSimulation, active } from "./active.js";
import { currentScope } from "./scope.js";
import { type Fake, type Fn, inProcess, replace, type Replacement } from "./stand-in.js";

const FATAL: Readonly<Record<string, string | undefined>> = {
  unhandledRejection: "a promise was rejected and nothing awaited it",
  uncaughtException: "there was an uncaught exception",
};

const exit = inProcess((running, code) => {
  throw (active as ActiveSimulation).refuseExit(running, Number(code ?? process.exitCode ?? 0));
});

/** A listener would not do: the test runner's own would fire as well, and end the test without its seed. */
const emit: Fake = (real) =>
  function (event, ...args) {
    if (!active) return real.call(this, event, ...args);
    const fatal = typeof event === "string" && Object.hasOwn(FATAL, event) ? FATAL[event] : undefined;
    if (fatal !== undefined) {
      active.uncaught(fatal, args[0]);
      return true;
    }
    if (active.inside && currentScope?.emit(event as string, ...args)) return true;
    // The other listeners belong to the real world, and may well end it.
    return active.outside(() => real.call(this, event, ...args));
  };

/** Each start of a process would otherwise add its listeners to the OS process's, for good. */
function listening(name: string): [string, Fake] {
  const fake = inProcess(function (_, ...args) {
    const listeners = currentScope?.events ?? active?.listeners;
    if (!listeners) return this(...args);
    (Reflect.get(EventEmitter.prototype, name) as Fn).apply(listeners, args);
    return process;
  });
  return [name, fake];
}

const LISTENER_METHODS = [
  "on",
  "once",
  "off",
  "addListener",
  "removeListener",
  "prependListener",
  "prependOnceListener",
];

/** These go in for a slice at a time, whatever else stays. */
export const PROCESS_EVENTS: Replacement[] = [
  ...replace("process", process, { exit, abort: exit }, { kind: "refused" }),
  ...replace("process", process, { emit }),
];

export const PROCESS_LISTENERS: Replacement[] = replace(
  "process",
  process,
  Object.fromEntries(LISTENER_METHODS.map(listening)),
);
