import { type Duration, invalid, toSeconds } from "#core";
import type { World } from "#sim";
import { checkNames } from "../../option-names.js";
import { FAULT_KINDS, type FaultKind } from "./plan.js";

export interface FaultOptions {
  readonly kinds: readonly FaultKind[];
  /** The hosts that may crash, pause, be skewed, lose a process or be cut off. The default is all that run a process. */
  readonly hosts?: readonly string[];
  /** The most in one run. The default is 64, of which 3 may be kills or flipped bits. */
  readonly max?: number;
  /** Every fault has ended by then. The default is half of a plain run, or none if that takes under a second. */
  readonly until?: Duration;
  /** The longest fault. The default is `until` if there is one, and 5 s if not. */
  readonly maxDuration?: Duration;
}

/** A message of the plain run. */
export interface PlainMessage {
  readonly key: string;
  readonly time: number;
  readonly from: string;
  readonly to: string;
}

/** A call to a disk in the plain run. */
export interface PlainDiskCall {
  readonly key: string;
  readonly time: number;
  readonly host: string;
  readonly isSync: boolean;
}

/** A plain run shorter than this is taken to wait on its messages and not on its clock, so that faults only delay it. */
const CLOCK_DRIVEN_SECONDS = 1;
const DEFAULT_MAX_DURATION_SECONDS = 5;

export function toFaultOptions(given: readonly FaultKind[] | FaultOptions | undefined): FaultOptions {
  const options = given instanceof Array ? { kinds: given } : (given ?? { kinds: [] });
  if (typeof options === "object") checkNames("faults", options, ["kinds", "hosts", "max", "until", "maxDuration"]);
  if (!(options.kinds instanceof Array)) throw invalid("faults", "a list of kinds, or { kinds }", given);
  for (const kind of options.kinds)
    if (!FAULT_KINDS.includes(kind)) throw invalid("faults", `one of ${FAULT_KINDS.join(", ")}`, kind);
  const { max = 1, hosts = [] } = options;
  if (!Array.isArray(hosts)) throw invalid("faults.hosts", "a list of hosts", hosts);
  if (!Number.isInteger(max) || max < 1) throw invalid("faults.max", "a whole number (1 or more)", max);
  return options;
}

/** Where and when faults can fall, as learnt from one plain run. */
export interface FaultSpace {
  readonly kinds: readonly FaultKind[];
  readonly max: number | undefined;
  /** Infinity if faults may outlast the plain run. */
  readonly until: number;
  /** The part of the plain run that lies before `until`. */
  readonly span: number;
  readonly maxDuration: number;
  /** Those that run a process, each with the role of its first. */
  readonly hosts: readonly string[];
  readonly roles: ReadonlyMap<string, string>;
  /** The hosts that faults fall on. */
  readonly victims: readonly string[];
  readonly messages: readonly PlainMessage[];
  readonly diskCalls: readonly PlainDiskCall[];
}

/** That of a search with no faults, which needs no plain run. */
export const NO_FAULTS: FaultSpace = {
  ...{ kinds: [], max: undefined, until: Infinity, span: Infinity, maxDuration: DEFAULT_MAX_DURATION_SECONDS },
  ...{ hosts: [], roles: new Map(), victims: [], messages: [], diskCalls: [] },
};

export function faultSpaceOf(
  options: FaultOptions,
  plain: World,
  messages: readonly PlainMessage[],
  diskCalls: readonly PlainDiskCall[],
): FaultSpace {
  const end = plain.kernel.now;
  const talksEarly = (messages[0]?.time ?? 0) < end / 2;
  const until = toSeconds(
    options.until ?? (end >= CLOCK_DRIVEN_SECONDS && talksEarly ? end / 2 : Infinity),
    "faults.until",
  );
  const longest = until === Infinity ? DEFAULT_MAX_DURATION_SECONDS : until;
  const maxDuration = toSeconds(options.maxDuration ?? longest, "faults.maxDuration");
  if (Math.min(maxDuration, until) === Infinity && options.kinds.includes("crash")) {
    throw invalid("faults.maxDuration", 'a finite time, as a crashed host restarts ("kill" is for good)', maxDuration);
  }
  const roles = new Map<string, string>();
  for (const { host, role } of plain.processes.all) if (!roles.has(host)) roles.set(host, role);
  const hosts = [...roles.keys()];
  const victims = options.hosts ?? hosts;
  for (const host of victims) if (!roles.has(host)) throw invalid("faults.hosts", `one of ${hosts.join(", ")}`, host);
  return {
    kinds: options.kinds,
    max: options.max,
    until,
    span: Math.min(end, until),
    maxDuration,
    hosts,
    roles,
    victims,
    messages: messages.filter(({ time }) => time < until),
    diskCalls: diskCalls.filter(({ time, host }) => time < until && victims.includes(host)),
  };
}
