import type { HttpHandler, ListenHttpOptions } from "../api/http.js";
import { checkFunction, invalid } from "../base/arguments.js";
import { toSeconds } from "../base/duration.js";
import type { Waits } from "../waiting/waits.js";
import { findField, isTooLong } from "./fields.js";
import type { HandlerErrors } from "./handler-errors.js";
import type { HttpAcceptor, HttpEndpoint, HttpLink, RequestHead, ResponseHead } from "./link.js";
import { ServerExchange, type Service } from "./server-exchange.js";
import { answerWith, isKnownMethod, refuseWith } from "./status.js";

const DEFAULT_MAX_BODY_BYTES = 64 * 2 ** 20;
const DEFAULT_CLIENT_TIMEOUT_SECONDS = 60;
const MAX_CLIENT_TIMEOUT_SECONDS = 86_400;

export interface ServerOwner {
  readonly waits: Waits;
  readonly errors: HandlerErrors;
  /** How many requests a port may have in progress. */
  readonly maxConnections: number;
  /** Whether the role has returned. */
  readonly closing: boolean;
  /** The requests in progress on all ports. */
  readonly exchanges: Set<ServerExchange>;
  answered(): void;
}

/** One HTTP port. It refuses what is beyond its limits, and hands the rest to the handler. */
export class HttpServer implements HttpAcceptor, Service {
  readonly waits: Waits;
  readonly errors: HandlerErrors;
  readonly maxBodyBytes: number;
  readonly clientTimeoutSeconds: number;
  #inProgress = 0;
  /** The last that was found valid, with its slash. Nothing after that makes a URL invalid. */
  #origin = "http://localhost/";

  constructor(
    private readonly owner: ServerOwner,
    private readonly handler: HttpHandler,
    { maxBodyBytes = DEFAULT_MAX_BODY_BYTES, clientTimeout = DEFAULT_CLIENT_TIMEOUT_SECONDS }: ListenHttpOptions = {},
  ) {
    checkFunction(handler, "listenHttp");
    if (maxBodyBytes !== Infinity && !(Number.isSafeInteger(maxBodyBytes) && maxBodyBytes >= 0)) {
      throw invalid("maxBodyBytes", "a whole number (0 or more), or Infinity", maxBodyBytes);
    }
    this.clientTimeoutSeconds = toSeconds(clientTimeout, "clientTimeout");
    if (this.clientTimeoutSeconds === 0 || this.clientTimeoutSeconds > MAX_CLIENT_TIMEOUT_SECONDS) {
      throw invalid("clientTimeout", "more than 0, and at most a day", clientTimeout);
    }
    this.maxBodyBytes = maxBodyBytes;
    this.waits = owner.waits;
    this.errors = owner.errors;
  }

  requested(head: RequestHead, link: HttpLink<ResponseHead>): HttpEndpoint | undefined {
    const { method, url, fields } = head;
    const isChunked = findField(fields, "transfer-encoding") !== undefined;
    const bodyBytes = isChunked ? undefined : Number(findField(fields, "content-length") ?? 0);
    if (this.owner.closing || this.waits.ended || this.#inProgress >= this.owner.maxConnections) link.close();
    else if (isTooLong(url, fields)) refuseWith(link, 431);
    else if (!isKnownMethod(method) || !this.#isRequestUrl(url)) refuseWith(link, 400);
    // The standard has no Request with this method.
    else if (method === "TRACE") answerWith(link, method, 501);
    else if (bodyBytes !== undefined && bodyBytes > this.maxBodyBytes) answerWith(link, method, 413);
    else return this.#begin(head, bodyBytes, link);
    return undefined;
  }

  finished(exchange: ServerExchange): void {
    this.#inProgress--;
    this.owner.exchanges.delete(exchange);
    this.owner.answered();
  }

  /** Whether a `Request` can have it. */
  #isRequestUrl(url: string): boolean {
    if (url.startsWith(this.#origin)) return true;
    if (!URL.canParse(url)) return false;
    const { origin, username, password } = new URL(url);
    this.#origin = `${origin}/`;
    return username === "" && password === "";
  }

  #begin(head: RequestHead, bodyBytes: number | undefined, link: HttpLink<ResponseHead>): HttpEndpoint {
    this.waits.wakeups++;
    const exchange = new ServerExchange(this, head, bodyBytes, link);
    this.#inProgress++;
    this.owner.exchanges.add(exchange);
    exchange.start(this.handler);
    return exchange;
  }
}
