import type { Place } from "./source.js";

/** One process of a deployment. */
export interface DeploymentEntry {
  readonly host: string;
  readonly role: string;
  readonly args: readonly string[];
  readonly props: Readonly<Record<string, string>>;
  /** Seconds from the start of the run. */
  readonly startTime?: number;
  readonly killTime?: number;
  /** Starts again when its host comes back. */
  readonly restart?: boolean;
  /** The run does not wait for it. */
  readonly daemon?: boolean;
  /** `file:line`, for error messages. It is not enumerable, so an entry compares and serialises without it. */
  readonly source?: string;
}

export function createEntry(fields: DeploymentEntry, place: Place): DeploymentEntry {
  const { startTime = 0, killTime = Infinity } = fields;
  if (killTime <= startTime) {
    throw place.fault(
      `the process is killed at ${killTime} s and starts at ${startTime} s, so it would never run. ` +
        "Give a later kill time: both count from the start of the run.",
    );
  }
  const given = Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  return Object.defineProperty(given as unknown as DeploymentEntry, "source", { value: place.source });
}
