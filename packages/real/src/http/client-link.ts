import { once } from "node:events";
import { type ClientRequest, type IncomingMessage, request } from "node:http";
import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import {
  codedError,
  CONNECTION_BROKEN,
  CONNECTION_REFUSED,
  HEAD_TOO_LARGE,
  type HttpClientEndpoint,
  type HttpLink,
  messageOf,
  NO_BYTES,
  type RequestHead,
} from "#core";
import type { Target } from "../dial/route.js";
import type { Tls } from "../handshake/tls.js";
import type { EventBatch } from "./batch.js";
import { MAX_PARSED_HEAD_BYTES } from "./parser.js";

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

function open({ host, port, secure }: Target, tls: Tls | undefined): Socket {
  if (!secure) return connect({ host, port });
  return (
    tls?.connect({ host, port }, host) ?? connectTls({ host, port, servername: isIP(host) === 0 ? host : undefined })
  );
}

/** One request, on a connection of its own. One that was kept could have died, which no simulation would show. */
export class ClientLink implements HttpLink<RequestHead> {
  #socket: Socket | undefined = undefined;
  #request: ClientRequest | undefined = undefined;
  #response: IncomingMessage | undefined = undefined;
  /** Where a proxy has the host. */
  #pathPrefix = "";
  readonly #closed = new AbortController();

  constructor(
    private readonly events: EventBatch,
    private readonly endpoint: HttpClientEndpoint,
    address: string,
    targets: Promise<readonly Target[]>,
    private readonly tls: Tls | undefined,
  ) {
    this.#connect(address, targets).then(
      () => this.#tell(() => endpoint.connected()),
      (error: unknown) => this.#tell(() => endpoint.broke(codeOf(error) ?? CONNECTION_REFUSED, messageOf(error))),
    );
  }

  write(head: RequestHead | undefined, chunk: Uint8Array | undefined, isLast: boolean): boolean {
    const outgoing = (this.#request ??= this.#begin(head as RequestHead, isLast));
    // Where flushHeaders or end writes the head, it mangles what is not ASCII.
    const hasRoom = outgoing.write(chunk ?? NO_BYTES);
    if (isLast) outgoing.end();
    return hasRoom;
  }

  setPaused(paused: boolean): void {
    if (paused) this.#response?.pause();
    else this.#response?.resume();
  }

  close(): void {
    // Node holds each write until the next tick.
    this.#socket?.uncork();
    this.abort();
  }

  abort(): void {
    this.#closed.abort(CONNECTION_BROKEN);
    this.#socket?.destroy();
  }

  /** Tries each target in turn. A refusal says more than a name that is unknown, as that of a stopped container is. */
  async #connect(address: string, targets: Promise<readonly Target[]>): Promise<void> {
    const { signal } = this.#closed;
    const failures = [];
    for (const target of await targets) {
      if (signal.aborted) return;
      const socket = (this.#socket = open(target, this.tls));
      try {
        await once(socket, target.secure ? "secureConnect" : "connect", { signal });
        socket.setNoDelay().on("error", this.#broke);
        this.#pathPrefix = target.path?.replace(/\/$/, "") ?? "";
        return;
      } catch (error) {
        failures.push(error);
      }
    }
    const isRefused = failures.length === 0 || failures.some((error) => codeOf(error) === CONNECTION_REFUSED);
    throw isRefused ? codedError(CONNECTION_REFUSED, `nothing listens on ${address}`) : failures[0];
  }

  #begin({ method, url, fields }: RequestHead, isWhole: boolean): ClientRequest {
    const { pathname, search } = new URL(url);
    const outgoing = request({
      method,
      path: this.#pathPrefix + pathname + search,
      setHost: false,
      maxHeaderSize: MAX_PARSED_HEAD_BYTES,
      createConnection: () => this.#socket,
    });
    outgoing.maxHeadersCount = 0;
    outgoing.useChunkedEncodingByDefault = false;
    for (let index = 0; index < fields.length; index += 2) {
      outgoing.appendHeader(fields[index] as string, fields[index + 1] as string);
    }
    // A server that answered early and closed would break the writing of the body, before its answer had been read.
    if (!isWhole) outgoing.setHeader("connection", "keep-alive");
    return outgoing
      .on("response", (response) => this.#responded(response))
      .on("drain", () => this.#tell(() => this.endpoint.drained()))
      .on("error", this.#broke);
  }

  #responded(response: IncomingMessage): void {
    const { endpoint } = this;
    const { statusCode: status = 0, statusMessage: statusText = "", rawHeaders: fields } = response;
    // As in simulation, what has come with the head is part of its event.
    let early: Uint8Array[] | undefined = [];
    const received = (chunk: Uint8Array): void => {
      if (early !== undefined) early.push(chunk);
      else this.#tell(() => endpoint.received(chunk));
    };
    this.#response = response
      .on("data", (chunk: Buffer) => received(new Uint8Array(chunk)))
      .on("end", () => this.#tell(() => endpoint.ended()))
      .on("error", this.#broke);
    this.#tell(() => {
      const chunks = early ?? [];
      early = undefined;
      endpoint.responded({ status, statusText, fields });
      for (const chunk of chunks) endpoint.received(chunk);
      if (response.readableEnded && response.headers["content-length"] !== undefined) endpoint.ended();
    });
  }

  readonly #broke = (error: Error): void => {
    // A server may answer and close while the request is still being written.
    if (this.#response?.complete === true) return;
    const code = codeOf(error) === "HPE_HEADER_OVERFLOW" ? HEAD_TOO_LARGE : CONNECTION_BROKEN;
    this.#tell(() => this.endpoint.broke(code, error.message));
  };

  #tell(event: () => void): void {
    this.events.post(() => {
      if (!this.#closed.signal.aborted) event();
    });
  }
}
