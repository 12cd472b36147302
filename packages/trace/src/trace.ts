import type { TraceEvent } from "#core";

/** One run. */
export interface Trace {
  readonly name: string;
  readonly mode: "sim" | "real";
  /** False when a file was cut short. */
  readonly complete: boolean;
  /** Sorted by time. */
  readonly events: readonly TraceEvent[];
}
