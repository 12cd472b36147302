import type { MarkedOperation, MessageKind, ProcessState } from "#core";
import type { Load } from "../trace.js";

export type { Load };

/** What the page knows of one run. It travels with the code that reads it, so it needs no version. */
export interface Run {
  readonly name: string;
  readonly mode: "sim" | "real";
  readonly complete: boolean;
  /** Its lanes hold only the tasks of a simulated graph. */
  readonly isGantt: boolean;
  readonly start: number;
  readonly end: number;
  readonly activities: readonly Activity[];
  readonly lanes: readonly Lane[];
  /** Sorted by the time of sending. */
  readonly messages: readonly Message[];
  /** Sorted by time. */
  readonly marks: readonly Mark[];
  readonly faults: readonly Fault[];
  readonly operations: readonly Operation[];
  readonly loads: readonly Load[];
  /** Most things have a place as well as a time: see places.ts. These are the times of its slots. */
  readonly slotTimes: Numbers;
}

/** The part of a run that is packed as JSON. */
export interface Head extends Omit<Run, "lanes" | "loads" | "messages" | "slotTimes"> {
  readonly ticksPerSecond: number;
  readonly loadSteps: number;
  readonly lanes: readonly Pick<Lane, "name" | "host">[];
  readonly loads: readonly Pick<Load, "kind" | "resource">[];
  readonly previews: readonly string[];
  /** The types, kinds and fates of messages. */
  readonly words: readonly string[];
}

type Numbers = readonly number[] | Float64Array;

export interface Activity {
  /** A process is off before its start, after its end, and between a crash and a restart. */
  readonly state: ProcessState | "off";
  readonly detail: string;
  /** It is a task on the critical path of a graph. */
  readonly critical?: true;
}

export interface Lane {
  readonly name: string;
  readonly host: string;
  /** From `times[i]` on, the process does `activities[doing[i]]`. Both are empty if it was not traced. */
  readonly times: Numbers;
  readonly doing: Numbers;
  readonly places: Numbers;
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
  readonly place: number;
  /** Null if `until` is the end of the trace. */
  untilPlace: number | null;
  takenPlace: number | null;
}

export interface Mark {
  readonly kind:
    "log" | "disk" | "timer" | "timeout" | "lost" | "closed" | "arrive" | "start" | "done" | "failed" | "killed";
  readonly t: number;
  readonly lane: number;
  /** As in pino: 30 is info. */
  readonly level: number;
  readonly text: string;
  /** A log record's other fields, as JSON. */
  readonly fields: string;
  readonly order: number;
  readonly place: number;
}

/** What befalls the run from outside its processes: a fault, its repair, or the verdict that the run has failed. */
export interface Fault {
  readonly t: number;
  /** When it was repaired. It is `t` for a fault of no known length. */
  until: number;
  readonly nature: "fault" | "repair" | "failure";
  /** Of a failure, its code. */
  readonly kind: string;
  readonly hosts: readonly string[];
  /** Only if it struck this one process, and not the whole host. */
  readonly process?: string;
  /** The processes that were resumed or ended before `until`, by lane, and when. */
  readonly freed: Record<number, number>;
  readonly text: string;
  readonly order: number;
  readonly place: number;
  /** Of its repair. */
  untilPlace?: number;
}

/** A client's operation that shows a history not to be linearizable. */
export interface Operation extends Pick<MarkedOperation, "client" | "input" | "stuck" | "note"> {
  readonly kind: "operation";
  readonly lane: number;
  readonly output: string;
  readonly t: number;
  /** The end of the trace, if it never ended. */
  readonly until: number;
  readonly hasEnded: boolean;
  /** Between those of two events. */
  readonly order: number;
  /** Those of its request and its reply, if the client has such events at those times. */
  readonly place: number | null;
  readonly untilPlace: number | null;
}
