import { GrasError } from "../errors.js";
import { Deadline } from "../waiting/clock.js";
import type { Operation, Wait } from "../waiting/wait.js";
import type { Waits } from "../waiting/waits.js";
import { BodyReader, type BodySource } from "./body-reader.js";
import { type BodyOwner, BodyWriter, discard } from "./body-writer.js";
import { isTooLong, MAX_HEAD_BYTES } from "./fields.js";
import {
  codedError,
  type Fields,
  HEAD_TOO_LARGE,
  type HttpClientEndpoint,
  type HttpLink,
  type HttpTransport,
  type RequestHead,
  type ResponseHead,
} from "./link.js";
import { hasNoBody } from "./status.js";

/** As in Node's `fetch`. */
const CONNECT_SECONDS = 10;
const RESPONSE_SECONDS = 300;
const METHODS_WITH_BODY = new Set(["POST", "PUT", "PATCH"]);

export interface Client {
  readonly waits: Waits;
  readonly transport: HttpTransport;
  /** Those that hold a link. */
  readonly fetches: Set<ClientExchange>;
  readonly maxConnections: number;
}

/** One request on the way to a response. A redirect makes another. */
export interface Hop {
  readonly url: URL;
  readonly method: string;
  readonly fields: Fields;
  readonly body: ReadableStream<Uint8Array> | Uint8Array | null;
  readonly declaredBytes: number | undefined;
  readonly isInMemory: boolean;
}

export interface Answer extends ResponseHead {
  readonly body: ReadableStream<Uint8Array> | null;
  /** The request's body, if it can be sent again. */
  readonly sent: Uint8Array | undefined;
}

export function fetchFailed(cause: unknown): TypeError {
  return new TypeError("fetch failed", { cause });
}

/** One request that has been made. Its wait ends with the head of the response, and it goes on until the body has come. */
export class ClientExchange implements Operation<Answer>, HttpClientEndpoint, BodySource, BodyOwner<RequestHead> {
  readonly #deadline = new Deadline(this, true);
  #wait!: Wait<Answer>;
  #link: HttpLink<RequestHead> | undefined = undefined;
  #writer: BodyWriter<RequestHead> | undefined = undefined;
  #reader: BodyReader | undefined = undefined;
  #unwatchSignal: (() => void) | undefined = undefined;

  /** @param request Is kept, as its signal follows the caller's only while it lives. */
  constructor(
    private readonly client: Client,
    private readonly hop: Hop,
    private readonly request: Request,
  ) {}

  begin(wait: Wait<Answer>): void {
    const { waits, transport, fetches, maxConnections } = this.client;
    if (fetches.size >= maxConnections) {
      const remedy = "Read or cancel the bodies of their responses, or raise limits.maxConnections.";
      throw new GrasError("QUEUE_FULL", `${this.describe()}: ${fetches.size} requests are open already. ${remedy}`);
    }
    this.#wait = wait;
    this.#link = transport.connect(this.hop.url, this);
    fetches.add(this);
    this.#unwatchSignal = waits.aborts.watch(this.request.signal, this);
    this.#allow(CONNECT_SECONDS);
  }

  describe(): string {
    const { method, url } = this.hop;
    return `fetch(${method} ${url.origin}${url.pathname})`;
  }

  abandon(): void {
    this.drop(false);
  }

  /** Runs none of the application's code. */
  drop(killed: boolean): void {
    this.#reader?.stop();
    this.#writer?.stop();
    this.#release(killed);
  }

  abort(reason: unknown): void {
    if (!this.#release(false)) return;
    this.#stopSending(reason);
    this.#reader?.fail(reason);
    this.#wait.fail(reason);
  }

  expire(): void {
    this.client.waits.tracer?.timedOut(this.describe());
    const { host } = this.hop.url;
    if (this.#writer === undefined)
      this.broke("UND_ERR_CONNECT_TIMEOUT", `no connection to ${host} in ${CONNECT_SECONDS} s`);
    else this.broke("UND_ERR_HEADERS_TIMEOUT", `no response from ${host} in ${RESPONSE_SECONDS} s`);
  }

  // What the link tells.

  connected(): void {
    if (this.#link === undefined) return;
    this.client.waits.wakeups++;
    this.#allow(Infinity);
    const { body, declaredBytes, isInMemory } = this.hop;
    this.#writer = new BodyWriter(this.#link, this, declaredBytes, isInMemory);
    this.#writer.start(body);
  }

  responded(head: ResponseHead): void {
    if (this.#link === undefined) return;
    if (isTooLong(head.statusText, head.fields)) {
      return this.broke(HEAD_TOO_LARGE, `the head of the response is longer than ${MAX_HEAD_BYTES} bytes`);
    }
    this.#allow(Infinity);
    if (hasNoBody(this.hop.method, head.status)) this.ended();
    else this.#reader = new BodyReader(this, this.client.waits.clock, RESPONSE_SECONDS);
    this.#wait.succeed({ ...head, body: this.#reader?.asStream() ?? null, sent: this.#writer?.whole });
  }

  received(chunk: Uint8Array): void {
    this.client.waits.wakeups++;
    this.#reader?.push(chunk);
  }

  ended(): void {
    if (!this.#release(false)) return;
    this.#stopSending(undefined);
    this.#reader?.end();
  }

  drained(): void {
    this.client.waits.wakeups++;
    this.#writer?.drained();
  }

  broke(code: string, message: string): void {
    this.bodyFailed(codedError(code, message));
  }

  // What the bodies tell.

  setPaused(paused: boolean): void {
    this.#link?.setPaused(paused);
  }

  cancelled(): void {
    if (this.#release(false)) this.#stopSending(undefined);
  }

  starved(): void {
    this.broke("UND_ERR_BODY_TIMEOUT", `no more of the body from ${this.hop.url.host} in ${RESPONSE_SECONDS} s`);
  }

  headFor(lengthBytes: number | undefined): RequestHead {
    const { method, url } = this.hop;
    const fields = ["host", url.host, ...this.hop.fields];
    if (lengthBytes === undefined) fields.push("transfer-encoding", "chunked");
    else if (lengthBytes > 0 || METHODS_WITH_BODY.has(method)) fields.push("content-length", String(lengthBytes));
    // An https: URL keeps the port that an http: one leaves out.
    return { method, url: `http://${url.host.replace(/:80$/, "")}${url.pathname}${url.search}`, fields };
  }

  congested(waiting: boolean): void {
    if (this.#reader === undefined) this.#allow(waiting ? RESPONSE_SECONDS : Infinity);
  }

  written(): void {
    this.congested(true);
  }

  bodyFailed(cause: unknown): void {
    this.abort(this.#reader === undefined ? fetchFailed(cause) : new TypeError("terminated", { cause }));
  }

  #allow(seconds: number): void {
    const { clock } = this.client.waits;
    clock.set(this.#deadline, clock.now() + seconds);
  }

  #stopSending(reason: unknown): void {
    const { body } = this.hop;
    if (this.#writer !== undefined) this.#writer.cancel(reason);
    else if (body instanceof ReadableStream) discard(body, reason);
  }

  /** Returns false if it had no link any more. */
  #release(killed: boolean): boolean {
    const link = this.#link;
    if (link === undefined) return false;
    this.#link = undefined;
    this.client.waits.wakeups++;
    this.client.waits.clock.unset(this.#deadline);
    this.#unwatchSignal?.();
    this.client.fetches.delete(this);
    if (killed) link.abort();
    else link.close();
    return true;
  }
}
