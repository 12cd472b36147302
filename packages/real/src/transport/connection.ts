import type { WebSocket } from "ws";
import type { Connection, Endpoint, EventSink, Frame, Greeting, Limits } from "#core";
import type { EventQueue } from "./event-queue.js";
import { FrameReader } from "./frame-reader.js";
import { FrameWriter } from "./frame-writer.js";
import { Heartbeat } from "./heartbeat.js";
import type { Resource } from "./resource.js";
import type { Session } from "./session.js";
import { CloseCode, excerpt, Violation } from "./wire.js";

/** Covers what messages cost beyond their bodies. */
const CREDIT_SLACK_BYTES = 16 * 1024;

type ConnectionSink = Pick<EventSink, "received" | "drained" | "closed" | "warn">;

/** Carries a runtime's frames over a WebSocket. */
export class SocketConnection implements Connection, Resource {
  readonly id: string;
  readonly remote: Greeting;
  readonly features: readonly string[];
  /** Resolves when the socket has closed. */
  readonly released: Promise<void>;
  readonly #ws: WebSocket;
  readonly #limits: Limits;
  readonly #sink: ConnectionSink;
  readonly #reader = new FrameReader();
  readonly #writer: FrameWriter;
  readonly #heartbeat: Heartbeat;
  #endpoint: Endpoint | undefined = undefined;
  #state: "open" | "closing" | "ended" = "open";
  /** Only a runtime that has seen a backlog can be waiting for its end. */
  #backlogSeen = false;

  constructor(session: Session, limits: Limits, events: EventQueue, sink: ConnectionSink) {
    const { ws, socket, id, peer } = session;
    this.id = id;
    this.remote = peer.greeting;
    this.features = peer.features;
    this.#ws = ws;
    this.#limits = limits;
    this.#sink = sink;
    this.#writer = new FrameWriter(session, events, () => {
      if (this.#backlogSeen) events.post(this.#drained);
    });
    this.#heartbeat = new Heartbeat(ws, socket, { own: limits.silence, peer: peer.silence }, () => {
      events.post(() => this.#giveUp());
    });
    ws.binaryType = "fragments";
    ws.on("message", (fragments: Buffer[], isBinary) => {
      if (isBinary) events.post(this.#read, fragments);
      else events.post(this.#reject, "text came after the handshake");
    });
    ws.on("error", (error) => events.post(this.#reject, error.message));
    this.released = new Promise((resolve) => {
      ws.once("close", (code, reason) => {
        this.#heartbeat.stop();
        events.post(() => this.#end(describeClose(code, reason), "CONNECTION_LOST", code === CloseCode.Normal));
        resolve();
      });
    });
  }

  /** Says whose frames these are. With no endpoint, nobody wants the connection any more. */
  attach(endpoint: Endpoint | undefined): void {
    if (endpoint === undefined) this.close();
    else if (this.#state === "open") this.#endpoint = endpoint;
  }

  get backlogBytes(): number {
    const { backlogBytes } = this.#writer;
    if (backlogBytes > 0) this.#backlogSeen = true;
    return backlogBytes;
  }

  write(frame: Frame): void {
    if (this.#state === "open") this.#writer.write(frame);
  }

  close(failed = false): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#endpoint = undefined;
    this.#writer.flush();
    // The socket stays until the peer answers. Leaving sooner could reset it, and discard what the peer has not read.
    this.#ws.close(failed ? CloseCode.InternalError : CloseCode.Normal);
    this.#heartbeat.expectClose(this.#limits.queueBytes + this.#limits.maxMessageBytes);
  }

  abort(): void {
    this.#state = "ended";
    this.#endpoint = undefined;
    this.#heartbeat.stop();
    this.#ws.terminate();
  }

  release(): Promise<void> {
    this.close();
    return this.released;
  }

  readonly #drained = (): void => {
    if (!this.#endpoint || this.#writer.backlogBytes > 0) return;
    this.#backlogSeen = false;
    this.#sink.drained(this.#endpoint);
  };

  /** Gives the next frame of a message, and returns whether more follow. */
  readonly #read = (fragments: readonly Buffer[]): boolean => {
    if (!this.#endpoint) return false;
    let frame;
    try {
      this.#checkCredit();
      frame = this.#reader.read(fragments);
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      this.#reject(error.message);
      return false;
    }
    if (frame) this.#sink.received(this.#endpoint, frame);
    return this.#reader.midMessage;
  };

  /**
   * A peer that spends credit without reading it could make answers pile up for ever. An honest one is owed a queue
   * and a message at most, and may have seen as much again in a write that is still under way.
   */
  #checkCredit(): void {
    const { queueBytes, maxMessageBytes } = this.#limits;
    if (this.#writer.unsentCredit > 2 * (queueBytes + maxMessageBytes) + CREDIT_SLACK_BYTES) {
      throw new Violation("it spent credit that it had not read");
    }
  }

  readonly #reject = (violation: string): void => {
    if (this.#state === "ended") return;
    this.#warn(`it broke the protocol: ${violation}`);
    // A close reason holds 123 bytes, and these are ASCII.
    this.#ws.close(CloseCode.ProtocolError, violation.slice(0, 123));
    this.#end(`the peer broke the protocol: ${violation}`, "PROTOCOL_ERROR");
  };

  #giveUp(): void {
    const { silence } = this.#limits;
    if (this.#state === "closing") {
      this.#warn(`it read nothing for ${silence} s while closing, so the last messages may not have arrived`);
    }
    this.#end(`the peer was silent for ${silence} s`);
  }

  #end(message: string, code: "CONNECTION_LOST" | "PROTOCOL_ERROR" = "CONNECTION_LOST", orderly = false): void {
    const endpoint = this.#endpoint;
    this.abort();
    if (endpoint) this.#sink.closed(endpoint, { code, message, orderly });
  }

  #warn(why: string): void {
    const { role, host } = this.remote;
    this.#sink.warn(`dropped the connection with ${excerpt(`${role}@${host}`)}: ${why}`);
  }
}

function describeClose(code: number, reason: Buffer): string {
  if (code === CloseCode.Abnormal) return "the connection broke";
  return `the peer closed the connection${reason.length > 0 ? `: ${excerpt(reason.toString())}` : ""}`;
}
