import type { HttpHandler, HttpNode, ListenHttpOptions } from "../api/http.js";
import type { Limits } from "../base/limits.js";
import { misspelling } from "../base/option-names.js";
import type { ErrorSource } from "../dispatch/error-log.js";
import { Deadline } from "../waiting/clock.js";
import { Wait } from "../waiting/wait.js";
import type { Waits } from "../waiting/waits.js";
import type { Client, ClientExchange } from "./client-exchange.js";
import { fetchThrough } from "./fetch.js";
import { HandlerErrors } from "./handler-errors.js";
import type { HttpTransport } from "./link.js";
import { ListenHttp } from "./listen-http.js";
import { HttpServer, type ServerOwner } from "./server.js";
import type { ServerExchange } from "./server-exchange.js";

/** How long the requests in progress may go on after the role has returned. */
const GRACE_SECONDS = 1;
const OWN_OPTIONS = ["maxBodyBytes", "clientTimeout"];

export interface HttpOwner extends ErrorSource {
  readonly waits: Waits;
  readonly limits: Limits;
  warnOnce(text: string): void;
}

/** The HTTP ports of one process, and the requests that it has made. */
export class Http implements HttpNode, Client, ServerOwner {
  readonly fetches = new Set<ClientExchange>();
  readonly exchanges = new Set<ServerExchange>();
  readonly waits: Waits;
  readonly errors: HandlerErrors;
  readonly maxConnections: number;
  closing = false;
  readonly #grace = new Deadline(this);
  #whenAnswered: (() => void) | undefined = undefined;

  constructor(
    private readonly owner: HttpOwner,
    readonly transport: HttpTransport,
  ) {
    this.waits = owner.waits;
    this.errors = new HandlerErrors(owner);
    this.maxConnections = owner.limits.maxConnections;
  }

  listenHttp(port: number, handler: HttpHandler, options?: ListenHttpOptions): Promise<number> {
    const makeServer = (): HttpServer => {
      for (const name in options) {
        const text = misspelling("listenHttp()", name, OWN_OPTIONS);
        if (text !== undefined) this.owner.warnOnce(text);
      }
      return new HttpServer(this, handler, options);
    };
    return new Wait(this.waits, new ListenHttp(this.transport, port, makeServer)).start(options);
  }

  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    return fetchThrough(this, input, init);
  }

  /** The role has returned. Undefined if no request is in progress. */
  finishRequests(): Promise<void> | undefined {
    this.closing = true;
    if (this.exchanges.size === 0) return undefined;
    const { clock } = this.waits;
    clock.set(this.#grace, clock.now() + GRACE_SECONDS);
    return new Promise((resolve) => (this.#whenAnswered = resolve));
  }

  expire(): void {
    for (const exchange of this.exchanges) exchange.interrupt("the role has ended");
  }

  answered(): void {
    // The handler may have changed what `serve` waits for.
    this.waits.listener?.callEnded();
    if (!this.closing || this.exchanges.size > 0) return;
    this.waits.clock.unset(this.#grace);
    this.#whenAnswered?.();
  }

  /** The process has ended. */
  drop(killed: boolean): void {
    for (const exchange of [...this.exchanges, ...this.fetches]) exchange.drop(killed);
    this.exchanges.clear();
  }
}
