import { format } from "node:util";
import { install, replace, simulated } from "#sim";
import { BoundaryGlobals } from "./globals.js";
import { keyOf, type Stream } from "./log.js";

function printing(stream: Stream): ReturnType<typeof simulated> {
  return simulated(function (running, ...args) {
    if (!(running instanceof BoundaryGlobals)) return this(...args);
    for (const line of format(...args).split("\n")) running.world.line(keyOf(stream, line), false);
    return running.outside(() => this(...args));
  });
}

const [out, err] = [printing("stdout"), printing("stderr")];
const METHODS = { log: out, info: out, debug: out, dir: out, table: out, warn: err, error: err, trace: err };

/**
 * Where no command takes the output, this tells the world of each line on the console. It also keeps the timers of a test
 * runner's console from counting as the process's. Returns what undoes it.
 */
export function watchConsole(): () => void {
  const undo = replace("console", console, METHODS).map(install);
  return () => undo.forEach((restore) => restore?.());
}
