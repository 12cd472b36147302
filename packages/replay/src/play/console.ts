import { format } from "node:util";
import { install, replace, simulated } from "#sim";
import { keyOf } from "../boundary/log.js";
import { ReplayedGlobals } from "./globals.js";

/** A test runner's console may set timers and read clocks, which must not count as the process's. */
const printing = simulated(function (running, ...args) {
  if (!(running instanceof ReplayedGlobals)) return this(...args);
  running.world.line(keyOf("stdout", format(...args)), true);
  return running.outside(() => this(...args));
});

const METHODS = ["log", "info", "debug", "warn", "error", "dir", "table", "trace"];

/** For a replay whose caller leaves standard output alone. Returns what undoes it. */
export function shieldConsole(): () => void {
  const undo = replace("console", console, Object.fromEntries(METHODS.map((name) => [name, printing]))).map(install);
  return () => undo.forEach((restore) => restore?.());
}
