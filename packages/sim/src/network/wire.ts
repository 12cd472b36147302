import { type EventSink, type Frame, FrameKind, type Limits } from "#core";
import type { Host } from "#model";
import type { EventOwner } from "../kernel/event.js";

/** What the network tells and asks its user. */
export type SocketSink = Pick<
  EventSink,
  | "ended"
  | "accepting"
  | "usesInboundPeers"
  | "greeting"
  | "explain"
  | "accepted"
  | "opened"
  | "received"
  | "fetched"
  | "drained"
  | "closed"
>;

/** One life of a process, as the network sees it. */
export interface NetworkUser {
  readonly process: EventOwner;
  readonly host: Host;
  readonly limits: Limits;
  readonly sink: SocketSink;
  /** It meets only others that do, and its dials wait for no listener. */
  readonly speaksHttp?: true;
}

/** A socket, as its wires see it. */
export interface Terminal {
  readonly user: NetworkUser;
  /** Whether its runtime is listening to it. */
  readonly open: boolean;
  received(frame: Frame): void;
  fetched(frame: Frame, arrived: boolean): void;
  /** All that it has written has left. */
  drained(): void;
  lost(reason: string): void;
}

export const PEER_CLOSED = "the peer closed the connection";
export const LINK_OFF = "a link on its route went off";

/** As `Wire.carries`, for one frame. */
export function isPartOf({ kind, id }: Frame, sought: number, answer: boolean): boolean {
  if (id !== sought) return false;
  if (answer) return kind === FrameKind.Reply || kind === FrameKind.Failure || kind === FrameKind.Taken;
  return kind === FrameKind.Request || kind === FrameKind.Deliver;
}

/** One direction of a simulated connection. */
export interface Wire {
  readonly backlogBytes: number;
  /** Whether a link of its route is off, and whether it is using its links. */
  readonly cut: boolean;
  readonly busy: boolean;
  /** While this is true, all that is on it stays where it is. */
  stalled: boolean;
  /** Throws `NO_ROUTE`. */
  resolvePath(): unknown;
  /** These two throw a `GrasError` if the data has no way to go. */
  write(frame: Frame): void;
  fetch(frame: Frame, apart: boolean): void;
  /** As `Connection.hasten`. A wire whose bodies take no time has none. */
  hasten?(frame: Frame): boolean;
  /** Whether a one-way message is on its way. */
  readonly carriesMessages: boolean;
  /** Whether the message with this id is on its way, or else the answer to it. */
  carries(id: number, answer: boolean): boolean;
  /** Tells the receiver, after all the rest, that the sender has closed. */
  end(): void;
  /** Drops all that is on its way. With a reason, that is then the one thing that it carries to the receiver. */
  break(reason?: string): void;
}
