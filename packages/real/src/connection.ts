import type { Socket } from "node:net";
import type { WebSocket } from "ws";
import type { Connection, Endpoint, Frame, Greeting } from "#core";
import type { Context, Resource } from "./context.js";
import type { Introduction } from "./handshake.js";
import { Heartbeat } from "./heartbeat.js";
import { FrameReader } from "./reader.js";
import { CloseCode, excerpt, Violation } from "./wire.js";
import { FrameWriter } from "./writer.js";

/** A WebSocket whose handshake is done. */
export class SocketConnection implements Connection, Resource {
  readonly id: string;
  readonly remote: Greeting;
  readonly #context: Context;
  readonly #ws: WebSocket;
  readonly #reader = new FrameReader();
  readonly #writer = new FrameWriter((message) => this.#send(message));
  readonly #heartbeat: Heartbeat;
  readonly #released: Promise<void>;
  #endpoint: Endpoint | undefined;
  #state: "open" | "closing" | "ended" = "open";
  #unsentBytes = 0;
  #flushDue = false;

  constructor(context: Context, ws: WebSocket, socket: Socket, id: string, peer: Introduction) {
    const { pump, limits, resources } = context;
    this.id = id;
    this.remote = peer.greeting;
    this.#context = context;
    this.#ws = ws;
    this.#heartbeat = new Heartbeat(ws, socket, { own: limits.silence, peer: peer.silence }, () => {
      pump.post(() => this.#giveUp());
    });
    ws.on("message", (message: Buffer, isBinary) => {
      pump.post(isBinary ? () => this.#read(message) : () => this.#reject("text came after the handshake"));
    });
    ws.on("error", (error) => pump.post(() => this.#reject(error.message)));
    resources.add(this);
    this.#released = new Promise((resolve) => {
      ws.once("close", (code, reason) => {
        this.#heartbeat.stop();
        resources.delete(this);
        pump.post(() => this.#end(describeClose(code, reason)));
        resolve();
      });
    });
  }

  /** Hands the connection to the runtime, in its turn and ahead of any frame. */
  open(introduce: () => Endpoint | undefined): void {
    this.#context.pump.post(() => {
      const endpoint = introduce();
      if (endpoint === undefined) this.close();
      else if (this.#state === "open") this.#endpoint = endpoint;
    });
  }

  get backlogBytes(): number {
    return this.#writer.batchBytes + this.#unsentBytes;
  }

  write(frame: Frame): void {
    if (this.#state !== "open") return;
    this.#writer.write(frame);
    if (this.#flushDue) return;
    this.#flushDue = true;
    this.#context.pump.whenIdle(this.#flush);
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#endpoint = undefined;
    this.#writer.flush();
    // The socket stays until the peer answers. Leaving sooner could reset it, and discard what the peer has not read.
    this.#ws.close(CloseCode.Normal);
    const { queueBytes, maxMessageBytes } = this.#context.limits;
    this.#heartbeat.expectClose(queueBytes + maxMessageBytes);
  }

  abort(): void {
    this.#state = "ended";
    this.#endpoint = undefined;
    this.#heartbeat.stop();
    this.#ws.terminate();
  }

  release(): Promise<void> {
    this.close();
    return this.#released;
  }

  readonly #flush = (): void => {
    this.#flushDue = false;
    this.#writer.flush();
  };

  #send(message: Uint8Array): void {
    const bytes = message.length;
    this.#unsentBytes += bytes;
    this.#ws.send(message, (error) => {
      this.#unsentBytes -= bytes;
      if (!error && this.backlogBytes === 0) this.#context.pump.post(this.#drained);
    });
  }

  readonly #drained = (): void => {
    if (this.backlogBytes === 0) this.#endpoint?.drained();
  };

  #read(message: Buffer): boolean {
    if (!this.#endpoint) return false;
    let frame;
    try {
      frame = this.#reader.read(message);
    } catch (error) {
      if (!(error instanceof Violation)) throw error;
      this.#reject(error.message);
      return false;
    }
    if (frame) this.#endpoint.received(frame);
    return this.#reader.midMessage;
  }

  #reject(violation: string): void {
    if (this.#state === "ended") return;
    this.#warn(`it broke the protocol: ${violation}`);
    // A close reason holds 123 bytes, and these are ASCII.
    this.#ws.close(CloseCode.ProtocolError, violation.slice(0, 123));
    this.#end(`the peer broke the protocol: ${violation}`);
  }

  #giveUp(): void {
    const { silence } = this.#context.limits;
    if (this.#state === "closing") {
      this.#warn(`it read nothing for ${silence} s while closing, so the last messages may not have arrived`);
    }
    this.#end(`the peer was silent for ${silence} s`);
  }

  #end(message: string): void {
    const endpoint = this.#endpoint;
    this.abort();
    endpoint?.closed({ code: "CONNECTION_LOST", message });
  }

  #warn(why: string): void {
    const { role, host } = this.remote;
    this.#context.runtime.node.log.warn(`dropped the connection with ${excerpt(`${role}@${host}`)}: ${why}`);
  }
}

function describeClose(code: number, reason: Buffer): string {
  if (code === CloseCode.Abnormal) return "the connection broke";
  return `the peer closed the connection${reason.length > 0 ? `: ${excerpt(reason.toString())}` : ""}`;
}
