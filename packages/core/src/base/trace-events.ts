import { GrasError, messageOf } from "../errors.js";

/** What a process is doing. When several hold, the one listed first counts. */
export type ProcessState = "span" | "computing" | "handling" | "waiting" | "running";

export type MessageKind = "send" | "deliver" | "call" | "reply" | "failure";

/** Starts the id of each message that is HTTP, which only a simulation traces. */
export const HTTP_TRACE_PREFIX = "http:";

/** The role of the processes that stand for the rows of a Gantt chart, in the trace of a simulated graph. */
export const GANTT_ROLE = "graph.tasks";

/** Something that happened in a process. `p` names it: `role@host`, with `#n` for a later one of the same name. */
export type ProcessEvent = { readonly t: number; readonly p: string } & ProcessFact;

export type ProcessFact =
  | { readonly e: "start"; readonly host: string; readonly role: string }
  | { readonly e: "end"; readonly how: "done" | "failed" | "killed"; readonly error?: string }
  /** A span is `critical` if it is a task on the critical path of a graph. */
  | { readonly e: "state"; readonly state: ProcessState; readonly detail?: string; readonly critical?: true }
  | {
      readonly e: "send";
      /** The same in the message's `arrive` and `take`. */
      readonly id: string;
      readonly kind: MessageKind;
      readonly type: string;
      /** The receiver's `role@host`. */
      readonly to: string;
      readonly bytes: number;
      readonly preview: string;
      /** A CRC-32 of the whole encoded payload, with the name and version of its type if the message names one. */
      readonly digest?: number;
      /** On a reply or failure: the id of the message that it answers. */
      readonly re?: string;
    }
  /** It has reached the process. That it is a reply which came too late is for timelines, and is not in a file. */
  | { readonly e: "arrive"; readonly id: string; readonly ignored?: true }
  /** A `receive` or a callback has taken it from the inbox. A reply is taken as it arrives, with no such event. */
  | { readonly e: "take"; readonly id: string }
  | { readonly e: "timer" }
  | DiskFact
  /** A call timed out, or a connection that the process had not closed was lost. */
  | { readonly e: "timeout"; readonly call: string }
  | { readonly e: "lost"; readonly peer: string; readonly reason: string }
  | { readonly e: "log"; readonly level: number; readonly msg: string; readonly fields?: Record<string, unknown> };

/** A call to the disk has ended. `op` is Linux's name for it. */
export interface DiskFact {
  readonly e: "disk";
  readonly op: string;
  readonly path: string;
  /** Of a rename. */
  readonly to?: string;
  /** How many were read or written, or the size that a file was truncated to. */
  readonly bytes?: number;
  /** The code that it failed with. */
  readonly error?: string;
}

/** Something that befell a simulation. */
export type Notice = { readonly t: number } & (
  | {
      readonly e: "fault";
      readonly kind: string;
      readonly hosts: readonly string[];
      /** Only if it strikes this one process, and not the whole host. */
      readonly process?: string;
      readonly text: string;
    }
  /** Why the run failed. `code` is a GrasError's code, or another error's name. */
  | {
      readonly e: "failure";
      readonly code: string;
      readonly text: string;
      readonly operations?: readonly MarkedOperation[];
    }
);

/** One of the few operations that show a history not to be linearizable. */
export interface MarkedOperation {
  /** The process that called it, or else the client's name. */
  readonly p: string;
  readonly client: string;
  readonly start: number;
  readonly end?: number;
  /** How many `send` and `arrive` events the process had had by then. */
  readonly messagesAtStart?: number;
  readonly messagesAtEnd?: number;
  readonly input: string;
  readonly output?: string;
  /** It cannot go next. The others are the end of the order that gets furthest. */
  readonly stuck: boolean;
  /** What the model makes of it. */
  readonly note: string;
}

/** From now on, this share (0 to 1) of a link or of a host's CPU is in use. */
export interface LoadEvent {
  readonly t: number;
  readonly e: "load";
  readonly kind: "link" | "cpu";
  readonly resource: string;
  readonly value: number;
}

/** Something that happened in a simulated world. */
export type WorldEvent = Notice | LoadEvent;

export type TraceEvent = ProcessEvent | WorldEvent;

export interface TracedResource {
  /** Counts up from 0, in the order in which the resources first have a load. */
  readonly id: number;
  readonly kind: LoadEvent["kind"];
  readonly name: string;
}

/** Where events go. They come in pieces, so that a sink which only encodes them need make no object. */
export interface TraceSink<Process = unknown> {
  /** Returns what stands for the process in `fact`. */
  process(name: string): Process;
  fact(t: number, process: Process, fact: ProcessFact): void;
  load(t: number, resource: TracedResource, share: number): void;
  notice(notice: Notice): void;
}

const OPERATIONS = Symbol.for("gras-ts.operations");
const MAX_CAUSES = 100;

/** The trace of a failure has these operations, if this error is among its causes. */
export function markOperations(error: GrasError, operations: readonly MarkedOperation[]): GrasError {
  return Object.defineProperty(error, OPERATIONS, { value: operations });
}

export function failureEvent(t: number, error: unknown): Notice {
  const code = error instanceof GrasError ? error.code : error instanceof Error ? error.name : "Error";
  const failure = { t, e: "failure", code, text: messageOf(error) } as const;
  for (let cause = error, depth = 0; typeof cause === "object" && cause !== null && depth < MAX_CAUSES; depth++) {
    if (OPERATIONS in cause) return { ...failure, operations: cause[OPERATIONS] as readonly MarkedOperation[] };
    cause = "cause" in cause ? cause.cause : undefined;
  }
  return failure;
}

/** For a timeline: `write "log" (24 bytes)`. */
export function describeDiskFact({ op, path, to, bytes, error }: DiskFact): string {
  const target = to === undefined ? "" : ` to ${JSON.stringify(to)}`;
  const size = bytes === undefined ? "" : ` (${bytes} byte${bytes === 1 ? "" : "s"})`;
  return `${op} ${JSON.stringify(path)}${target}${size}${error === undefined ? "" : ` fails with ${error}`}`;
}

export function processName(role: string, host: string, ordinal = 0): string {
  return ordinal === 0 ? `${role}@${host}` : `${role}@${host}#${ordinal + 1}`;
}
