import { connect, type Socket } from "node:net";
import { WebSocket } from "ws";
import { type Address, formatAddress } from "#core";
import { SocketConnection } from "./connection.js";
import type { Context } from "./context.js";
import { greet } from "./greet.js";
import { handshakeSeconds, type MessageOf } from "./handshake.js";
import type { Target } from "./route.js";
import { explainError, explainResponse, NOTHING_LISTENS, type Setback } from "./setback.js";
import { socketOptions, SUBPROTOCOL } from "./wire.js";

/**
 * Makes one TCP connection and its handshake, and calls `done` once unless it is abandoned. Returns a function that
 * abandons it.
 */
export function attempt(
  context: Context,
  target: Target,
  done: (outcome: SocketConnection | Setback) => void,
): () => void {
  const { limits, access } = context;
  const tcp = { host: target.host, port: target.port, noDelay: true, autoSelectFamily: true };
  const socket = access.tls ? access.tls.connect(tcp, target.name) : connect(tcp);
  const ws = openWebSocket(context, target, socket);
  const seconds = handshakeSeconds(limits);
  const deadline = setTimeout(() => setImmediate(fail, { message: `no answer in ${seconds} s` }), seconds * 1000);
  let over = false;
  let connected = false;
  socket.once("connect", () => (connected = true));

  function abandon(): void {
    if (over) return;
    over = true;
    clearTimeout(deadline);
    ws.terminate();
    socket.destroy();
  }
  function fail(setback: Setback): void {
    if (over) return;
    // Dialling a free local port can be given that same port, and then hears its own request.
    const echo = socket.localPort === target.port && socket.localAddress === socket.remoteAddress;
    abandon();
    done(echo ? { message: NOTHING_LISTENS, absent: true } : { ...setback, absent: !connected });
  }
  function welcomed(welcome: MessageOf<"welcome">): void {
    if (over) return;
    over = true;
    clearTimeout(deadline);
    done(new SocketConnection(context, ws, socket, "dialler", welcome.id, welcome));
  }

  ws.on("error", (error) => fail(explainError(error, socket)));
  ws.on("close", () => fail({ message: "the listener closed the connection during the handshake" }));
  ws.on("unexpected-response", (_request, response) => fail(explainResponse(response)));
  ws.on("open", () => greet(context, ws, socket, { welcomed, fail }));
  return abandon;
}

function openWebSocket({ limits }: Context, { host, port }: Address, socket: Socket): WebSocket {
  // The URL only fills the Host header, and not every host name fits in one.
  const url = `ws://${formatAddress(host, port)}/`;
  return new WebSocket(/^[\w.:-]+$/.test(host) && URL.canParse(url) ? url : "ws://localhost/", SUBPROTOCOL, {
    ...socketOptions(limits),
    createConnection: () => socket,
    // The same mask as `Outlet` gives the binary messages.
    generateMask: (mask) => mask.fill(0),
  });
}
