import type { TraceEvent } from "#core";

export type LoadChange = Extract<TraceEvent, { e: "load" }>;

/** Changes of load outnumber all other events together, so they are kept apart, as arrays of numbers. */
export type Event = Exclude<TraceEvent, LoadChange>;

export interface Load {
  readonly kind: "link" | "cpu";
  readonly resource: string;
  /** From `times[i]` on, the share in use is `values[i]`. */
  readonly times: Float64Array;
  readonly values: Float64Array;
}

/** One run. */
export interface Trace {
  readonly name: string;
  readonly mode: "sim" | "real";
  /** False when a file was cut short. */
  readonly complete: boolean;
  /** Sorted by time. */
  readonly events: readonly Event[];
  readonly loads: readonly Load[];
}

/** The time of the last event or change of load. A failure may lie far beyond the cut of a trace, and does not count. */
export function endOf({ events, loads, complete }: Trace): number {
  const last = events.findLast(({ e }) => complete || e !== "failure")?.t ?? 0;
  return loads.reduce((end, { times }) => Math.max(end, times.at(-1) ?? end), last);
}

/** Sorted by time. */
export function withLoads({ events, loads }: Trace): TraceEvent[] {
  const changes = loads.flatMap(({ kind, resource, times, values }) =>
    Array.from(times, (t, index): LoadChange => ({ t, e: "load", kind, resource, value: values[index] ?? 0 })),
  );
  return [...events, ...changes].sort((a, b) => a.t - b.t);
}
