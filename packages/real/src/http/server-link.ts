import type { IncomingMessage, ServerResponse } from "node:http";
import {
  CONNECTION_BROKEN,
  findField,
  type HttpAcceptor,
  type HttpEndpoint,
  type HttpLink,
  NO_BYTES,
  type ResponseHead,
} from "#core";
import type { EventBatch } from "./batch.js";

/** One request that `node:http` has brought. */
export class ServerLink implements HttpLink<ResponseHead> {
  #endpoint: HttpEndpoint | undefined = undefined;
  #over = false;
  /** Until the runtime has the head: what has come of the body. As in simulation, the two are one event. */
  #early: Uint8Array[] | undefined = [];
  /** How much the response's `content-length` still promises. */
  #dueBytes = Infinity;
  #lastByte: Uint8Array | undefined = undefined;

  constructor(
    private readonly events: EventBatch,
    private readonly acceptor: HttpAcceptor,
    url: string,
    private readonly incoming: IncomingMessage,
    private readonly outgoing: ServerResponse,
  ) {
    const { method = "GET", rawHeaders: fields, headers } = incoming;
    const isChunked = headers["transfer-encoding"] !== undefined;
    if (isChunked || headers["content-length"] !== undefined) {
      incoming.on("data", (chunk: Buffer) => this.#received(new Uint8Array(chunk)));
    }
    // The runtime sees the end of any other body by its length.
    if (isChunked) incoming.on("end", () => this.#tell((endpoint) => endpoint.ended()));
    const lost = (): void => this.#tell((endpoint) => endpoint.broke(CONNECTION_BROKEN, "the connection closed"));
    outgoing.on("close", lost);
    if (outgoing.socket === null) {
      // Node does not close a response that waits behind another of its connection.
      const socket = incoming.socket.setMaxListeners(0).on("close", lost);
      outgoing.once("socket", () => socket.off("close", lost));
    }
    events.post(() => {
      const early = this.#early ?? [];
      this.#early = undefined;
      this.#endpoint = acceptor.requested({ method, url, fields }, this);
      for (const chunk of early) this.#endpoint?.received(chunk);
    });
  }

  write(head: ResponseHead | undefined, chunk: Uint8Array | undefined, isLast: boolean): boolean {
    const { outgoing } = this;
    if (head !== undefined) outgoing.writeHead(head.status, head.statusText, head.fields);
    if (isLast) {
      this.#over = true;
      outgoing.end(chunk ?? this.#lastByte);
      this.incoming.resume();
      // The runtime is done with it, and a client that reads no more must not keep the socket.
      if (outgoing.writableLength > 0) outgoing.setTimeout(this.acceptor.clientTimeoutSeconds * 1000);
      return true;
    }
    if (head !== undefined) this.#dueBytes = Number(findField(head.fields, "content-length") ?? Infinity);
    // Not flushHeaders for a head alone, as that writes it in UTF-8.
    if (outgoing.write(chunk === undefined ? NO_BYTES : this.#withoutLastByte(chunk))) return true;
    outgoing.once("drain", () => this.#tell((endpoint) => endpoint.drained()));
    return false;
  }

  setPaused(paused: boolean): void {
    if (this.#over) return;
    if (paused) this.incoming.pause();
    else this.incoming.resume();
  }

  close(): void {
    // Node holds each write until the next tick.
    this.outgoing.socket?.uncork();
    this.abort();
  }

  abort(): void {
    this.#over = true;
    const { socket, httpVersion } = this.incoming;
    // HTTP/1.0 has no chunks, so a plain close would pass for the end of the body.
    if (httpVersion === "1.0" && this.outgoing.headersSent) socket.resetAndDestroy();
    else socket.destroy();
  }

  /** A client takes a body for whole once it has its length, and this one may yet fail. */
  #withoutLastByte(chunk: Uint8Array): Uint8Array {
    if ((this.#dueBytes -= chunk.length) > 0) return chunk;
    this.#lastByte = chunk.subarray(-1);
    return chunk.subarray(0, -1);
  }

  #received(chunk: Uint8Array): void {
    if (this.#early !== undefined) this.#early.push(chunk);
    else this.#tell((endpoint) => endpoint.received(chunk));
  }

  #tell(event: (endpoint: HttpEndpoint) => void): void {
    if (this.#over) return;
    this.events.post(() => {
      if (!this.#over && this.#endpoint !== undefined) event(this.#endpoint);
    });
  }
}
