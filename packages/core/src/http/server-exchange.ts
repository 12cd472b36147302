import type { HttpHandler } from "../api/http.js";
import { invalid } from "../base/arguments.js";
import { Deadline } from "../waiting/clock.js";
import type { Waits } from "../waiting/waits.js";
import { BodyReader, type BodySource } from "./body-reader.js";
import { type BodyOwner, BodyWriter, discard } from "./body-writer.js";
import { declaredLength, fieldsToSend } from "./fields.js";
import type { HandlerErrors } from "./handler-errors.js";
import type { HttpEndpoint, HttpLink, RequestHead, ResponseHead } from "./link.js";
import { servedRequest } from "./served-request.js";
import { answerWith, hasNoBody, statusTextOf } from "./status.js";

/** A port, as its requests see it. */
export interface Service {
  readonly waits: Waits;
  readonly errors: HandlerErrors;
  readonly maxBodyBytes: number;
  readonly clientTimeoutSeconds: number;
  finished(exchange: ServerExchange): void;
}

let unreadBodyError: TypeError | undefined;

/** One request that is being answered. */
export class ServerExchange implements HttpEndpoint, BodySource, BodyOwner<ResponseHead> {
  readonly #aborter = new AbortController();
  readonly #reader: BodyReader | undefined;
  /** Kept here, as its signal follows ours only while it lives. */
  readonly #request: Request;
  #writer: BodyWriter<ResponseHead> | undefined = undefined;
  #response: ResponseHead | undefined = undefined;
  #stall: Deadline | undefined = undefined;
  #receivedBytes = 0;
  #over = false;

  /** @param bodyBytes Undefined if only the end of the body will tell. */
  constructor(
    private readonly service: Service,
    private readonly head: RequestHead,
    private readonly bodyBytes: number | undefined,
    private readonly link: HttpLink<ResponseHead>,
  ) {
    const hasBody = bodyBytes !== 0 && head.method !== "GET" && head.method !== "HEAD";
    this.#reader = hasBody ? new BodyReader(this, service.waits.clock, service.clientTimeoutSeconds) : undefined;
    this.#request = servedRequest(head, this.#reader, this.#aborter);
  }

  start(handler: HttpHandler): void {
    let outcome;
    try {
      outcome = Promise.resolve(handler(this.#request));
    } catch (error) {
      return this.#threw("handler", error);
    }
    outcome.then(
      (response) => this.#returned(response),
      (error: unknown) => this.#threw("handler", error),
    );
  }

  /** Gives up on the request, and tells the handler why. With a status, that is the answer if none has begun. */
  interrupt(why: string, status?: number): void {
    if (!this.#finish()) return;
    if (status === undefined || this.#writer?.hasSentHead === true) this.link.close();
    else answerWith(this.link, this.head.method, status);
    const reason = new DOMException(why, "AbortError");
    this.#reader?.fail(reason);
    this.#writer?.cancel(reason);
    this.#aborter.abort(reason);
  }

  /** Its process has ended, so none of the application's code runs. */
  drop(killed: boolean): void {
    this.#over = true;
    this.#reader?.stop();
    this.#writer?.stop();
    if (killed) this.link.abort();
    else this.link.close();
  }

  // What the link tells.

  received(chunk: Uint8Array): void {
    if (this.#over) return;
    const { waits, maxBodyBytes } = this.service;
    waits.wakeups++;
    this.#receivedBytes += chunk.length;
    if (this.#receivedBytes > maxBodyBytes) {
      return this.interrupt(`the request's body is longer than ${maxBodyBytes} bytes (maxBodyBytes)`, 413);
    }
    this.#reader?.push(chunk);
    if (this.#receivedBytes === this.bodyBytes) this.#reader?.end();
  }

  ended(): void {
    this.service.waits.wakeups++;
    this.#reader?.end();
  }

  drained(): void {
    this.service.waits.wakeups++;
    this.#writer?.drained();
  }

  broke(): void {
    this.interrupt("the client has gone");
  }

  // What the bodies tell.

  setPaused(paused: boolean): void {
    this.link.setPaused(paused);
  }

  cancelled(): void {
    this.link.setPaused(false);
  }

  starved(): void {
    this.interrupt(`the client sent nothing for ${this.service.clientTimeoutSeconds} s (clientTimeout)`, 408);
  }

  headFor(lengthBytes: number | undefined): ResponseHead {
    const head = this.#response as ResponseHead;
    if (lengthBytes !== undefined) head.fields.push("content-length", String(lengthBytes));
    return head;
  }

  congested(waiting: boolean): void {
    const { waits, clientTimeoutSeconds } = this.service;
    this.#stall ??= new Deadline(this, true);
    waits.clock.set(this.#stall, waiting ? waits.clock.now() + clientTimeoutSeconds : Infinity);
  }

  expire(): void {
    this.interrupt(`the client read nothing for ${this.service.clientTimeoutSeconds} s (clientTimeout)`);
  }

  written(): void {
    this.#finish();
    this.#reader?.fail(
      (unreadBodyError ??= new TypeError("a request's body cannot be read once its response has ended")),
    );
  }

  bodyFailed(error: unknown): void {
    this.#threw("response body", error);
  }

  #returned(response: unknown): void {
    if (this.#over) {
      if (response instanceof Response && !this.service.waits.ended)
        discard(response.body, this.#aborter.signal.reason);
      return;
    }
    try {
      if (!(response instanceof Response) || response.status === 0) throw invalid("its result", "a Response", response);
      this.#respond(response);
    } catch (error) {
      if (response instanceof Response) discard(response.body, error);
      this.#threw("handler", error);
    }
  }

  #respond({ status, statusText, headers, body, bodyUsed }: Response): void {
    if (bodyUsed || body?.locked === true)
      throw new TypeError("the body of its Response has been used. Make one for each request.");
    const fields = fieldsToSend(headers);
    const declaredBytes = declaredLength(headers);
    this.#response = { status, statusText: statusText || statusTextOf(status), fields };
    if (!hasNoBody(this.head.method, status)) {
      return (this.#writer = new BodyWriter(this.link, this, declaredBytes)).start(body);
    }
    discard(body);
    this.link.write(this.headFor(status === 204 ? undefined : status === 205 ? 0 : declaredBytes), undefined, true);
    this.written();
  }

  #threw(part: "handler" | "response body", error: unknown): void {
    const { waits, errors } = this.service;
    if (waits.ended) return;
    const reason: unknown = this.#aborter.signal.reason;
    const isTheAbort = this.#over && (error === reason || (error as Error | undefined)?.cause === reason);
    if (!isTheAbort) errors.report(part, this.head, error);
    this.interrupt(`the ${part} threw`, 500);
  }

  /** Returns false if it was over already. */
  #finish(): boolean {
    if (this.#over) return false;
    this.#over = true;
    const { waits } = this.service;
    waits.wakeups++;
    if (this.#stall !== undefined) waits.clock.unset(this.#stall);
    this.service.finished(this);
    return true;
  }
}
