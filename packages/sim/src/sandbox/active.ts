import type { EventEmitter } from "node:events";
import type { RunningProcess } from "./process-globals.js";
import type { GlobalScope } from "./scope.js";

/** What answers for Node's globals while a process's code runs: a simulation, a recording or a replay. */
export interface ActiveSimulation {
  /** Undefined while a callback of `sim.at` runs. */
  readonly process: RunningProcess | undefined;
  /** False while it calls out to code that belongs to the real world, such as a log listener. */
  readonly inside: boolean;
  outside<Result>(action: () => Result): Result;
  /** The true time, which no host's skew affects. */
  now(): number;
  monotonicSeconds(): number;
  /** The same clock, from the origin that `process.hrtime` has. */
  secondsSinceBoot(): number;
  /** What `Date` read when the monotonic clock read 0. */
  originMs(): number;
  wallMs(): number;
  random(): number;
  /** A simulation has two streams: that of `random`, which the Web Crypto API shares, and one for `node:crypto`. */
  fillRandom(bytes: Uint8Array, stream: RandomStream): void;
  /** From 0 up to, and not including, `count`. */
  randomInteger(count: number): number;
  /** Gives the running process globals of its own, from now until its end. */
  isolate(): GlobalScope;
  /** Where the listeners go that a process with no scope puts on `process`, if not there. */
  readonly listeners?: EventEmitter;
  /** A process makes a synchronous call whose result may differ between two runs. Returns that result. */
  watch(label: string, call: () => unknown, args: readonly unknown[]): unknown;
  /** Returns the error that it fails the run with, or undefined if the process may do it. */
  refuse(what: string): Error | undefined;
  /** Likewise, for a call that would end every process at once, and the test runner with them. */
  refuseExit(process: RunningProcess, code: number): Error;
  /** Something has happened that ends a real process. */
  uncaught(what: string, thrown: unknown): void;
}

export type RandomStream = "global" | "crypto";

// Globals are shared by nature, so the sandbox is the one part with module-level state. This is set only within a slice
// of one kernel, and slices never overlap.
export let active: ActiveSimulation | undefined;

export function setActive(simulation: ActiveSimulation | undefined): void {
  active = simulation;
}

/** The simulation, if the code that is running is simulated. */
export function simulation(): ActiveSimulation | undefined {
  return active?.inside === true ? active : undefined;
}

/** Runs code of the real world, wherever it is called from. */
export function outsideSimulation<Result>(action: () => Result): Result {
  return active ? active.outside(action) : action();
}
