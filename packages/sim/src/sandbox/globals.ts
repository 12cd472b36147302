import { syncBuiltinESMExports } from "node:module";
import { type ActiveSimulation, setActive } from "./active.js";
import { BLOBS } from "./blobs.js";
import { CLOCKS, GLOBAL_CLOCKS } from "./clocks.js";
import { GLOBAL_FETCH } from "./fetch.js";
import { MARKS } from "./marks.js";
import { PROCESS_EVENTS, PROCESS_LISTENERS } from "./process-events.js";
import { GLOBAL_RANDOMNESS, RANDOMNESS } from "./randomness.js";
import { GLOBAL_REFUSALS, REAL_WORLD } from "./real-world.js";
import { install, type Replacement } from "./stand-in.js";
import { GLOBAL_TIMERS, TIMERS } from "./timers.js";

/** Named imports cannot be swapped cheaply for each slice, and programs keep them. So these go in once, and stay. */
const LASTING = [...CLOCKS, ...MARKS, ...TIMERS, ...RANDOMNESS, ...BLOBS, ...REAL_WORLD, ...PROCESS_LISTENERS];
/** These are in place only while simulated code runs, so that a test runner and its fake timers see the real ones. */
const GLOBALS = [...GLOBAL_CLOCKS, ...GLOBAL_TIMERS, ...GLOBAL_RANDOMNESS, ...GLOBAL_FETCH, ...GLOBAL_REFUSALS];
const FOR_A_SLICE = [...GLOBALS, ...PROCESS_EVENTS];

export const REPLACEMENTS: readonly Replacement[] = [...LASTING, ...FOR_A_SLICE];

/** Whether a library that keeps a global as it loads has kept a stand-in. */
export let isRegistered = false;
let undo: ((() => void) | undefined)[] = [];

LASTING.forEach(install);
syncBuiltinESMExports();

/** Leaves the global stand-ins in place from now on. */
export function registerGlobals(): void {
  GLOBALS.forEach(install);
  isRegistered = true;
}

/** Puts them in place until the function that it returns is called, for a recorded process. */
export function installGlobals(): () => void {
  const restorers = GLOBALS.map(install);
  return () => {
    if (!isRegistered) for (const restore of restorers) restore?.();
  };
}

export function replaceGlobals(simulation: ActiveSimulation): void {
  undo = FOR_A_SLICE.map(install);
  setActive(simulation);
}

export function restoreGlobals(): void {
  setActive(undefined);
  for (const restore of undo) restore?.();
  undo = [];
}
