import type { Address } from "./address.js";
import type { GrasError } from "./errors.js";
import type { Frame } from "./frame.js";

/**
 * Everything that one process needs from its world.
 *
 * A backend calls into the runtime one event at a time, and never from inside one of the runtime's own calls, unless
 * a method says so. If an event raised `Runtime.wakeups`, the backend lets the microtask queue drain before the next
 * one. That rule is what gives an application the same order of events on every backend.
 */
export interface Backend {
  readonly mode: "sim" | "real";
  /** Seconds on a monotonic clock. */
  now(): number;
  /** Calls `Runtime.alarm` once, when `now()` has reached `at`. Replaces the previous alarm; `Infinity` clears it. */
  setAlarm(at: number): void;
  /** Passes incoming connections to `Runtime.accept`. Port 0 asks for a free one. Resolves to the port. */
  listen(port: number): Promise<number>;
  /** Tries to connect until it succeeds, is refused for good (`endpoint.closed`), or is cancelled. */
  dial(address: Address, endpoint: Endpoint): Dialing;
  /** Charges work to the CPU, then calls `done` as an event. Returns a function that abandons it. */
  compute(flops: number, done: () => void): () => void;
  /** Present if work costs what it really took. Starts timing it, and returns what gives its flops once it is done. */
  stopwatch?(once: string | undefined): () => number;
  /** Present if writes are batched. Called before long work, so that they travel while it runs. */
  flush?(): void;
  /** Asked between callbacks. A backend whose I/O has been starved returns a promise for when it has caught up. */
  breathe(): Promise<void> | undefined;
}

export interface Dialing {
  /** Why it has not connected yet, for the timeout's message: "nothing listens on that port". */
  readonly obstacle: string;
  cancel(): void;
}

/** What each end tells the other when a connection opens. */
export interface Greeting {
  readonly host: string;
  readonly role: string;
  /** The first port that it listens on, or 0. */
  readonly port: number;
  readonly maxMessageBytes: number;
  readonly queueBytes: number;
  readonly maxDepth: number;
}

/** The backend's side of a connection: frames arrive in order, once each, until it closes. */
export interface Connection {
  /** The same at both ends, and different from that of any other connection of the run. */
  readonly id: string;
  readonly remote: Greeting;
  /** Bytes written that have not left yet. When they fall to 0, the backend calls `Endpoint.drained`. */
  readonly backlogBytes: number;
  /** The runtime does not read the body again, so a backend that is done with it may `recycle` it. */
  write(frame: Frame): void;
  /**
   * Present if a `Deliver` frame only announces its body, which then costs time to bring over. Calls `done` as an
   * event, with false if the body can no longer come.
   */
  readonly fetch?: (frame: Frame, done: (arrived: boolean) => void) => void;
  /** Present if a frame may cost other than its real size. */
  chargedBytes?(frame: Frame): number;
  /** Closes after what was written. The endpoint hears nothing more. */
  close(): void;
  /** Closes at once. The endpoint hears nothing more. */
  abort(): void;
}

/** The runtime's side of a connection. None of these throws. */
export interface Endpoint {
  opened(connection: Connection): void;
  received(frame: Frame): void;
  drained(): void;
  /** The last call. The reason is a `CONNECTION_LOST`, or says why a dial was refused. */
  closed(reason: Pick<GrasError, "code" | "message">): void;
}
