import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { Server, Socket } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { RESPONSE_ALREADY_SENT } from "@hono/node-server/utils/response";
import type { HttpAcceptor, Limits } from "#core";
import type { Service } from "../accept/listener.js";
import type { EventQueue } from "../transport/event-queue.js";
import { EventBatch } from "./batch.js";
import { MAX_PARSED_HEAD_BYTES } from "./parser.js";
import { ServerLink } from "./server-link.js";

const KEEP_ALIVE_MS = 5000;
/** How often Node looks for clients that are slow with a head. */
const CHECK_MS = 1000;

/**
 * What answers on one HTTP port. The adapter checks a request's host and target, and drops a body that nobody reads.
 * The `Request` and the writing of the `Response` are the runtime's, so that they are the same in simulation.
 */
export class HttpService implements Service {
  readonly #sockets = new Set<Socket>();

  constructor(
    private readonly acceptor: HttpAcceptor,
    private readonly events: EventQueue,
    private readonly limits: Limits,
  ) {}

  createServer(): Server {
    const { acceptor } = this;
    const events = new EventBatch(this.events);
    const listener = getRequestListener(
      ({ url }, { incoming, outgoing }) => {
        new ServerLink(events, acceptor, url, incoming as IncomingMessage, outgoing as ServerResponse);
        return RESPONSE_ALREADY_SENT;
      },
      { overrideGlobalObjects: false },
    );
    const options = {
      maxHeaderSize: MAX_PARSED_HEAD_BYTES,
      headersTimeout: Math.ceil(acceptor.clientTimeoutSeconds * 1000),
      // The runtime times the body, which may be long.
      requestTimeout: 0,
      keepAliveTimeout: KEEP_ALIVE_MS,
      connectionsCheckingInterval: CHECK_MS,
    };
    const server = createServer(options, (incoming, outgoing) => void listener(incoming, outgoing));
    // Past a count, Node would drop headers without a word. Their size is bounded.
    server.maxHeadersCount = 0;
    return server.on("connection", (socket: Socket) => this.#admit(socket));
  }

  /** A response that has been written still goes, to a client that reads it in time. */
  dropPending(): void {
    for (const socket of this.#sockets) {
      if (socket.writableLength === 0) {
        socket.destroy();
        continue;
      }
      const deadline = setTimeout(() => socket.destroy(), this.limits.silence * 1000);
      socket.once("close", () => clearTimeout(deadline)).destroySoon();
    }
  }

  #admit(socket: Socket): void {
    if (this.#sockets.size >= this.limits.maxConnections) return void socket.destroy();
    this.#sockets.add(socket.once("close", () => this.#sockets.delete(socket)));
  }
}
