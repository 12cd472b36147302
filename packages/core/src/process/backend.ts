// The whole contract between a runtime and its world: `Backend` is what it asks, and `EventSink` what it is told.
import type { TypeTag } from "../api/message.js";
import type { EventLoop } from "../dispatch/serve.js";
import type { HttpTransport } from "../http/link.js";
import type { CloseReason, Connection, Endpoint, Greeting, Transport } from "../messaging/connection.js";
import type { Frame } from "../messaging/frame.js";
import type { DiskDevice } from "../storage/calls.js";
import type { TimeSource } from "../waiting/clock.js";
import type { Cpu } from "../waiting/compute.js";
import type { Request } from "../waiting/request.js";
import type { Recorder } from "./tracer.js";

/** Everything that one process needs from its world. Each part of the runtime is given only its own slice. */
export interface Backend extends TimeSource, Transport, Cpu, DiskDevice, EventLoop {
  readonly mode: "sim" | "real";
  /** Present if it tells the application's readings of `now` from the runtime's. */
  nowForApplication?(): number;
  /** The next number of the process's seeded stream. */
  random(): number;
  /** Asked once, when the process first uses HTTP. Its events go to the endpoints that it is given. */
  http(trace: Recorder | undefined): HttpTransport;
  /** Present if the backend may want to fail its run for what an RPC callback has thrown. Returns whether it does. */
  callbackThrew?(type: string, thrown: unknown): boolean;
  /** Present if a search may be running. Returns the seconds for which the process must stay at the failpoint. */
  failpoint?(name: string): number;
  /** True if a model checker is trying every order of its events. */
  readonly isExplored?: boolean;
}

/**
 * The one way into a process. None of these calls throws.
 *
 * A backend gives one event at a time, and never from inside one of the runtime's own calls. If an event has raised
 * `wakeups`, the backend lets the ticks and microtasks drain before the next. That rule is what gives an application the
 * same order of events on every backend.
 */
export interface EventSink {
  /** Rises whenever the application is given something to do. */
  readonly wakeups: number;
  readonly ended: boolean;
  /** Whether it takes one more connection. */
  readonly accepting: boolean;
  /** Whether the application has used a `Peer` that dialled it. Until then, it cannot tell if such a peer has closed. */
  readonly usesInboundPeers: boolean;
  /** How many messages from peers that have gone it has yet to handle. A run waits for those of a daemon. */
  readonly lastMessages: number;
  greeting(): Greeting;
  /** Why it has not answered a message that has reached it, if it still has that message. It changes nothing. */
  explain(endpoint: Endpoint, type: TypeTag, id: number): string | undefined;

  /** The time of `setAlarm` has come. */
  alarm(): void;
  completed(request: Request, result: unknown): void;
  failed(request: Request, error: unknown): void;

  accepted(connection: Connection): Endpoint;
  /** A dial has succeeded. */
  opened(endpoint: Endpoint, connection: Connection): void;
  received(endpoint: Endpoint, frame: Frame): void;
  /** Answers `Connection.fetch`, with false if the body can no longer come. */
  fetched(frame: Frame, arrived: boolean): void;
  drained(endpoint: Endpoint): void;
  /** The last event of an endpoint. */
  closed(endpoint: Endpoint, reason: CloseReason): void;

  /** Something that belongs in the process's log. */
  warn(text: string): void;
  /** Makes every `serve` return, now and from now on. */
  stopServing(): void;
  /** Ends it as `kill -9` would: none of its code runs again. */
  kill(): void;
}
