import type { MessageKind, ProcessState } from "#core";

/** Many records as one array for each field, which packs and parses much better than the records do. */
export type Columns<Row> = { readonly [Field in keyof Row]: readonly Row[Field][] };

/** With its times as `toGaps` gives them. */
export type Packed<Series> = Omit<Series, "times"> & { readonly gaps: readonly number[] };

/** What the page knows of one run. It travels with the code that reads it, so it needs no version. */
export interface RunData {
  readonly name: string;
  readonly mode: "sim" | "real";
  readonly complete: boolean;
  readonly start: number;
  readonly end: number;
  readonly ticksPerSecond: number;
  readonly activities: readonly Activity[];
  readonly lanes: readonly Packed<Lane>[];
  /** Sorted by the time of sending. */
  readonly messages: Columns<Message>;
  /** Sorted by time. */
  readonly marks: Columns<Mark>;
  readonly faults: readonly Fault[];
  readonly loads: readonly Packed<Load>[];
}

export interface Activity {
  /** A process is off before its start, after its end, and between a crash and a restart. */
  readonly state: ProcessState | "off";
  readonly detail: string;
}

export interface Lane {
  readonly name: string;
  readonly host: string;
  /** From `times[i]` on, the process does `activities[doing[i]]`. Both are empty if it was not traced. */
  readonly times: number[];
  readonly doing: number[];
}

/** `pending` had not arrived when the trace ended, and `untraced` went to a process that the trace does not cover. */
export type Fate = "arrived" | "lost" | "pending" | "untraced";

export interface Message {
  readonly type: string;
  readonly kind: MessageKind;
  readonly bytes: number;
  readonly preview: string;
  readonly from: number;
  to: number;
  fate: Fate;
  readonly sent: number;
  /** When it arrived, or was known to be lost, or else the end of the trace. */
  until: number;
  taken: number | null;
  /** The index of a call's answer, or of an answer's call. */
  partner: number | null;
  /** Its place among the events, which orders those of one instant. */
  readonly order: number;
}

export interface Mark {
  readonly kind: "log" | "timer" | "timeout" | "lost" | "closed" | "arrive" | "start" | "done" | "failed" | "killed";
  readonly t: number;
  readonly lane: number;
  /** As in pino: 30 is info. */
  readonly level: number;
  readonly text: string;
  /** A log record's other fields, as JSON. */
  readonly fields: string;
  readonly order: number;
}

export interface Fault {
  readonly t: number;
  /** When it was repaired. It is `t` for a fault of no known length. */
  until: number;
  readonly isRepair: boolean;
  readonly kind: string;
  readonly hosts: readonly string[];
  readonly text: string;
  readonly order: number;
}

export interface Load {
  readonly kind: "link" | "cpu";
  readonly resource: string;
  /** From `times[i]` on, the share in use is `values[i]`. */
  readonly times: number[];
  readonly values: number[];
}
