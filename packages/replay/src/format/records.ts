// What a recording holds. `docs/recording-format.md` is the contract: a change here needs a new version there.
import type { CloseReason, DeploymentEntry, Frame, Greeting, Limits, RequestHead, ResponseHead } from "#core";

/** The first record. */
export interface Header {
  readonly host: string;
  readonly role: string;
  readonly ordinal: number;
  /** Counts the starts of this process in its folder, from 1. */
  readonly life: number;
  /** Under `gras run`, the index of its entry in the deployment. */
  readonly place?: number;
  readonly logLevel: string;
  /** In milliseconds since 1970. */
  readonly openedAt: number;
  readonly machine: Machine;
}

/** What a program may read of its machine, and that stays the same while it runs. */
export interface Machine {
  readonly pid: number;
  readonly hostname: string;
  readonly timeZone: string;
  readonly timeOrigin: number;
  /** What `process.hrtime` read when `performance.now` read 0. */
  readonly bootSeconds: number;
}

export interface Start {
  readonly e: "start";
  /** When `node.now()` read 0, in milliseconds since 1970. */
  readonly epoch: number;
  /** The last id that the loading of its modules used. */
  readonly lastId: number;
  readonly args: readonly string[];
  readonly props: Readonly<Record<string, string>>;
  readonly deployment: readonly DeploymentEntry[];
  readonly limits: Limits;
  readonly exposeStacks: boolean;
}

export interface ErrorData {
  readonly name: string;
  readonly message: string;
  readonly fields: Readonly<Record<string, string | number | boolean>>;
  readonly cause?: ErrorData;
}

export interface ConnectionData {
  readonly id: string;
  readonly remote: Greeting;
  readonly features: readonly string[] | undefined;
}

/** The head of a response from outside the deployment. */
export interface Fetched {
  readonly status: number;
  readonly statusText: string;
  readonly headers: [string, string][];
  readonly hasBody: boolean;
  readonly url: string;
  readonly redirected: boolean;
}

/** An event for one request, connection, HTTP exchange or timer. */
export type SubjectEvent = { readonly id: number } & (
  | { readonly e: "timer" | "drained" | "connected" | "chunk" | "ended" | "pull" | "read" }
  | { readonly e: "completed"; readonly result?: unknown }
  | { readonly e: "failed"; readonly error: ErrorData }
  | { readonly e: "opened"; readonly connection: ConnectionData }
  | { readonly e: "closed"; readonly reason: CloseReason }
  /** These two have what came of the body with the head. */
  | { readonly e: "requested"; readonly link: number; readonly head: RequestHead }
  | { readonly e: "responded"; readonly head: ResponseHead; readonly hasEnded: boolean }
  | { readonly e: "fetched"; readonly response: Fetched }
  | { readonly e: "broke"; readonly code: string; readonly message: string }
);

/** What the world tells a process. Each begins a turn, which lasts until the code that it woke has nothing left to run. */
export type Event = { readonly e: "frame"; readonly id: number; readonly frame: Frame } | JsonEvent;

/** The events that have no binary record. */
export type JsonEvent =
  | SubjectEvent
  | Start
  | { readonly e: "load" | "alarm" | "stop" }
  | { readonly e: "accepted"; readonly id: number; readonly connection: ConnectionData }
  | { readonly e: "warn"; readonly text: string }
  /** An event of `process`: a signal, or "exit". */
  | { readonly e: "emit"; readonly name: string; readonly args: readonly unknown[] };

export function isExit(event: Event): event is Extract<Event, { e: "emit" }> {
  return event.e === "emit" && event.name === "exit";
}

export type HttpAction = { readonly id: number } & (
  | { readonly a: "listen-http"; readonly port: number; readonly acceptor: number; readonly timeout: number }
  | { readonly a: "request"; readonly url: string }
  | { readonly a: "write"; readonly head?: RequestHead | ResponseHead; readonly isLast: boolean }
  | { readonly a: "pause" | "resume" | "pull" }
  | { readonly a: "fetch"; readonly method: string; readonly url: string; readonly streams: boolean }
);

/** What a process asks of the world. A replay must ask for the same, in the same order. */
export type Action =
  | { readonly a: "send"; readonly id: number; readonly frame: Frame }
  | { readonly a: "alarm"; readonly at: number }
  | Draw
  | JsonAction;

/** The actions that have no binary record. */
export type JsonAction =
  | HttpAction
  | { readonly a: "timer"; readonly id: number; readonly ms?: number }
  | { readonly a: "listen"; readonly id: number; readonly port: number }
  | { readonly a: "dial"; readonly id: number; readonly host: string; readonly port: number }
  | { readonly a: "disk"; readonly id: number; readonly call: { readonly op: string; readonly path: string } }
  | { readonly a: "compute" | "cancel" | "abort"; readonly id: number }
  | { readonly a: "close"; readonly id: number; readonly failed?: true }
  | { readonly a: "return" };

/** A request for randomness. `count` is the number of bytes, or the bound of an integer. */
export interface Draw {
  readonly a: "draw";
  readonly of: (typeof DRAWS)[number];
  readonly count: number;
}

export const DRAWS = ["node.random", "Math.random", "integer", "bytes"] as const;

/** What a process can read with no effect. Those up to `Wall` are the application's own. */
export const Source = { Node: 0, Monotonic: 1, Wall: 2, Runtime: 3, Backlog: 4, Starved: 5, Room: 6, Ours: 7 } as const;
export type Source = (typeof Source)[keyof typeof Source];

export type Note =
  /** One result of a call such as `process.memoryUsage`. */
  | { readonly n: "value"; readonly name: string; readonly value: unknown }
  /** The first reading of a variable, which was unset if there is no value. */
  | { readonly n: "env"; readonly name: string; readonly value?: string }
  | { readonly n: "env-names"; readonly names: readonly string[] }
  | { readonly n: "failure"; readonly message: string };

/** Why a recording stopped before its process did. */
export interface Stop {
  readonly reason: "size" | "disk" | "real-io" | "crash";
  readonly text: string;
}

/** Enough of some bytes to tell them from others, and to show how they begin. */
export interface Excerpt {
  readonly size: number;
  /** The CRC-32 of what follows `head`. */
  readonly digest: number;
  readonly head: Buffer;
}
