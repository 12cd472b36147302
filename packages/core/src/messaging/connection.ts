import type { TypeTag } from "../api/message.js";
import type { Address } from "../base/address.js";
import type { GrasError } from "../errors.js";
import type { Cancellable, Request } from "../waiting/request.js";
import type { Frame } from "./frame.js";

/** The backend's network. */
export interface Transport {
  /** Accepts connections, and completes the request with the port. Port 0 asks for a free one. May throw. */
  listen(port: number, request: Request): void;
  /** Tries to connect until the endpoint has `opened`, is refused for good (`closed`), or is cancelled. */
  dial(address: Address, endpoint: Endpoint): Dialing;
}

export interface Dialing extends Cancellable {
  /** Why it has not connected yet, for the timeout's message: "nothing listens on that port". */
  readonly obstacle: string;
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

/** What the first version of the protocol lacks. A peer is sent no frame that needs one which it has not named. */
export type Feature = "cancel" | "streams" | "error-data";

/** The backend's side of a connection: frames arrive in order, once each, until it closes. */
export interface Connection {
  /** The same at both ends, and different from that of any other connection of the run. */
  readonly id: string;
  readonly remote: Greeting;
  /** Present if the peer may be of another release. */
  readonly features?: readonly string[];
  /** Bytes written that have not left yet. When they fall to 0, the endpoint has `drained`. */
  readonly backlogBytes: number;
  /** The frame is the backend's from now on. */
  write(frame: Frame): void;
  /**
   * Present if a `Deliver` frame only announces its body, which then costs time to bring over. A `fetched` event
   * follows, even if the connection has closed. Bodies come in turn, but for those that are asked for `apart`.
   */
  fetch?(frame: Frame, apart?: boolean): void;
  /**
   * Present with `fetch`, for a body that has been asked for. If it would have come by now, had it left with its
   * announcement, it comes in this instant, after the earlier ones. Returns whether it does.
   */
  hasten?(frame: Frame): boolean;
  /**
   * Present if the backend can see whether a `Cancel` for this call would tell the peer anything. If not, it keeps the
   * fact until the peer asks with `recall`, and returns true. A program that reads no signal then runs as if there were none.
   */
  withhold?(id: number): boolean;
  recall?(id: number): boolean;
  /** Present if the backend can tell before the close has come. */
  readonly peerHasEnded?: boolean;
  /** Present if the backend can see why a message that was written has had no answer. */
  explain?(type: TypeTag, id: number): string | undefined;
  /** Present if a frame may cost other than its real size. */
  chargedBytes?(frame: Frame): number;
  /** Closes after what was written. The endpoint hears nothing more. After a failure, the close is not `orderly`. */
  close(failed?: boolean): void;
  /** Closes at once. The endpoint hears nothing more. */
  abort(): void;
}

/** The runtime's side of a connection. A backend only hands it back, with each event. */
export interface Endpoint {
  readonly address: string;
  /** Whether a callback has the signal of that call. */
  watches?(id: number): boolean;
}

/** A `CONNECTION_LOST`, or why a dial was refused. */
export interface CloseReason extends Pick<GrasError, "code" | "message"> {
  /** Whether an end has closed it on purpose, and not because its role threw. */
  readonly orderly?: boolean;
}
