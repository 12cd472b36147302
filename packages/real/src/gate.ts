import { createServer, type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { formatAddress } from "#core";
import { SocketConnection } from "./connection.js";
import type { Context } from "./context.js";
import { freshToken, type HandshakeMessage, handshakeSeconds, hear, say } from "./handshake.js";
import { CloseCode, excerpt, socketOptions, SUBPROTOCOL, Violation } from "./wire.js";

/** Beyond this many, the oldest is dropped, so idle sockets cannot lock good clients out. Its dialler tries again. */
export const MAX_PENDING_HANDSHAKES = 1024;

/** Takes incoming sockets through the handshake, and hands those that pass to the runtime. */
export class Gate {
  readonly #context: Context;
  readonly #upgrader: WebSocketServer;
  readonly #pending = new Map<Duplex, { readonly from: string; readonly deadline: NodeJS.Timeout }>();

  constructor(context: Context) {
    this.#context = context;
    this.#upgrader = new WebSocketServer({
      ...socketOptions(context.limits),
      noServer: true,
      clientTracking: false,
      handleProtocols: () => SUBPROTOCOL,
    });
    this.#upgrader.on("wsClientError", (error, socket) => this.#refuse(socket, 400, error.message));
  }

  /** A server that is not listening yet, and leads to this gate. */
  createServer(): Server {
    return createServer({ requireHostHeader: false })
      .on("connection", (socket) => this.#admit(socket))
      .on("upgrade", (request, _socket, head) => this.#upgrade(request, head))
      .on("request", ({ socket }) => this.#refuse(socket, 426, `this port speaks only WebSocket, as ${SUBPROTOCOL}`))
      .on("clientError", (error: NodeJS.ErrnoException, socket) => {
        if (error.code?.startsWith("HPE_")) this.#refuse(socket, 400, "the request is not HTTP");
        else socket.destroy();
      });
  }

  dropPending(): void {
    for (const socket of this.#pending.keys()) this.#drop(socket);
  }

  #admit(socket: Socket): void {
    if (this.#pending.size >= MAX_PENDING_HANDSHAKES) {
      const [oldest] = this.#pending.keys();
      if (oldest) this.#drop(oldest);
    }
    const seconds = handshakeSeconds(this.#context.limits);
    const expire = (): void => {
      if (this.#pending.has(socket)) this.#drop(socket, `its handshake took more than ${seconds} s`);
    };
    this.#pending.set(socket, {
      from: formatAddress(socket.remoteAddress ?? "unknown", socket.remotePort ?? 0),
      // If this process was the slow one, what the peer sent is read before the immediate runs.
      deadline: setTimeout(() => setImmediate(expire), seconds * 1000),
    });
    socket.on("error", () => socket.destroy()).once("close", () => this.#forget(socket));
  }

  #upgrade(request: IncomingMessage, head: Buffer): void {
    const { headers, socket } = request;
    const offered = headers["sec-websocket-protocol"] ?? "";
    if (headers.origin !== undefined || headers["sec-websocket-origin"] !== undefined) {
      this.#refuse(socket, 403, "the request has an Origin header, and web pages may not connect");
    } else if (!offered.split(",").some((name) => name.trim() === SUBPROTOCOL)) {
      const theirs = excerpt(offered) || "none";
      this.#refuse(socket, 426, `the listener speaks protocol ${SUBPROTOCOL}, and the dialler offered ${theirs}`);
    } else {
      this.#upgrader.handleUpgrade(request, socket, head, (ws) => {
        hear(ws, socket, (message) => this.#answer(ws, socket, message));
      });
    }
  }

  #answer(ws: WebSocket, socket: Socket, hello: HandshakeMessage | Violation): void {
    const { runtime, limits } = this.#context;
    if (!this.#pending.has(socket)) return;
    if (hello instanceof Violation || hello.type !== "hello") {
      const message = hello instanceof Violation ? hello.message : `expected hello, got ${hello.type}`;
      say(ws, { type: "refusal", code: "PROTOCOL_ERROR", message });
      ws.close(CloseCode.Refused);
      this.#drop(socket, message);
    } else if (!runtime.accepting) {
      say(ws, { type: "refusal", code: "BUSY", message: "the listener takes no more connections for now" });
      ws.close(CloseCode.Refused);
      this.#drop(socket);
    } else {
      this.#forget(socket);
      const id = freshToken();
      say(ws, { type: "welcome", id, greeting: runtime.greeting(), silence: limits.silence });
      const connection = new SocketConnection(this.#context, ws, socket, id, hello);
      connection.open(() => (runtime.accepting ? runtime.accept(connection) : undefined));
    }
  }

  #refuse(socket: Duplex, status: number, why: string): void {
    if (!this.#pending.has(socket)) return;
    const head = [
      `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ""}`,
      "Connection: close",
      "Content-Type: text/plain; charset=utf-8",
      `Content-Length: ${Buffer.byteLength(why)}`,
      `Sec-WebSocket-Protocol: ${SUBPROTOCOL}`,
    ];
    socket.write(`${head.join("\r\n")}\r\n\r\n${why}`);
    this.#drop(socket, why);
  }

  #drop(socket: Duplex, why?: string): void {
    const pending = this.#pending.get(socket);
    if (pending && why !== undefined) {
      this.#context.runtime.node.log.warn(`refused a connection from ${pending.from}: ${why}`);
    }
    this.#forget(socket);
    socket.destroy();
  }

  #forget(socket: Duplex): void {
    clearTimeout(this.#pending.get(socket)?.deadline);
    this.#pending.delete(socket);
  }
}
