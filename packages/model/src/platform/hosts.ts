import { checkName, checkOptions, invalid } from "./faults.js";
import type { Host } from "./resources.js";
import { quote } from "./spelling.js";
import { type Quantity, SPEED, splitPowerStates, toAmount, toPositiveAmount } from "./units.js";

export interface HostOptions {
  /** Of one core; 1 Gflop/s by default. A list gives the host's power states. */
  readonly speed?: Quantity | readonly Quantity[];
  /** The power state that the host runs in, counted from 0. */
  readonly pstate?: number;
  readonly cores?: number;
  readonly props?: Readonly<Record<string, string>>;
}

export function createHost(name: string, options: HostOptions = {}): Host {
  checkName("host", name);
  const subject = `host ${quote(name)}`;
  checkOptions(subject, options, ["speed", "pstate", "cores", "props"]);
  const { speed = 1e9, pstate = 0, cores = 1, props } = options;
  if (!Number.isSafeInteger(cores) || cores < 1) {
    throw invalid(`${subject}: it cannot have ${cores} cores. Give a whole number, 1 or more.`);
  }
  return Object.freeze({ name, speed: speedIn(pstate, speed, subject), cores, props: Object.freeze({ ...props }) });
}

function speedIn(pstate: number, speed: Quantity | readonly Quantity[], subject: string): number {
  const states = typeof speed === "string" ? splitPowerStates(speed, subject) : [speed].flat();
  const chosen = states.map((state) => toAmount(state, SPEED, subject, "speed"))[pstate];
  if (chosen === undefined) {
    throw invalid(`${subject}: it has no power state ${pstate}. Its speed lists ${states.length}, counted from 0.`);
  }
  return toPositiveAmount(chosen, SPEED, subject, "speed");
}
