import type { Backend, EventSink, Frame } from "#core";
import type { JsonAction, JsonEvent } from "../format/records.js";

/** The real backend, as a recording needs it. */
export interface LiveBackend extends Backend {
  /** Runs `step` in its turn among the backend's events. */
  post(step: () => void): void;
  /** Runs `action` once it has no event left, and before the event loop turns. */
  whenIdle(action: () => void): void;
  /** What `yieldToIo` goes by. */
  isIoStarved(): boolean;
}

/** What of a runtime the real backend uses. */
export type LiveSink = Omit<
  EventSink,
  "explain" | "fetched" | "stopServing" | "kill" | "usesInboundPeers" | "lastMessages"
>;

/** What the backend asks of a runtime without changing it. */
export type Questions = Pick<EventSink, "ended" | "accepting" | "greeting">;

/** The way into a recorded process. */
export interface Turns {
  /** Gives it the event now. Only the backend's own queue may call this. */
  give(event: JsonEvent, bytes?: Uint8Array): void;
  /** As `give`, for a frame. */
  receive(connection: number, frame: Frame): void;
  /** From anywhere else. */
  post(event: JsonEvent, bytes?: Uint8Array): void;
  /** Runs `step` from that queue. */
  queue(step: () => void): void;
}

/** The real object behind an id: a dial, a connection, a link, a timer or a request. */
export interface Handle {
  perform(action: JsonAction, bytes: Uint8Array | undefined): void;
  write?(frame: Frame): void;
  /** The backlog of a connection, or whether a link has room. */
  read?(): number;
  obstacle?(): string;
  keepAlive?(hasRef: boolean): void;
}

export class Handles extends Map<number, Handle> {
  private lastId = 0;

  /** For what the world begins. */
  nextId(): number {
    return (this.lastId += 2);
  }
}
