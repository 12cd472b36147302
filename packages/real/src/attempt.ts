import type { IncomingMessage } from "node:http";
import { connect, type Socket } from "node:net";
import { WebSocket } from "ws";
import { type Address, formatAddress } from "#core";
import { SocketConnection } from "./connection.js";
import type { Context } from "./context.js";
import { freshToken, type HandshakeMessage, handshakeSeconds, hear, say } from "./handshake.js";
import { excerpt, socketOptions, SUBPROTOCOL, Violation } from "./wire.js";

export const NOTHING_LISTENS = "nothing listens on that port";

/** Why an attempt failed. With a code, the refusal is for good. */
export interface Setback {
  readonly message: string;
  readonly code?: "PROTOCOL_ERROR" | "UNAUTHORIZED";
  /** Set if no TCP connection was made. */
  readonly absent?: boolean;
}

/**
 * Makes one TCP connection and its handshake, and calls `done` once unless it is abandoned. Returns a function that
 * abandons it.
 */
export function attempt(
  context: Context,
  target: Address,
  done: (outcome: SocketConnection | Setback) => void,
): () => void {
  const { limits, runtime } = context;
  const socket = connect({ ...target, noDelay: true, autoSelectFamily: true });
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
  function answered(answer: HandshakeMessage | Violation): void {
    if (answer instanceof Violation || answer.type !== "welcome") {
      fail(explainAnswer(answer));
    } else if (!over) {
      over = true;
      clearTimeout(deadline);
      done(new SocketConnection(context, ws, socket, answer.id, answer));
    }
  }

  ws.on("error", (error) => fail(explainError(error)));
  ws.on("close", () => fail({ message: "the listener closed the connection during the handshake" }));
  ws.on("unexpected-response", (_request, response) => fail(explainResponse(response)));
  ws.on("open", () => {
    hear(ws, socket, answered);
    say(ws, { type: "hello", nonce: freshToken(), greeting: runtime.greeting(), silence: limits.silence });
  });
  return abandon;
}

function openWebSocket({ limits }: Context, { host, port }: Address, socket: Socket): WebSocket {
  // The URL only fills the Host header, and not every host name fits in one.
  const url = `ws://${formatAddress(host, port)}/`;
  return new WebSocket(/^[\w.:-]+$/.test(host) && URL.canParse(url) ? url : "ws://localhost/", SUBPROTOCOL, {
    ...socketOptions(limits),
    createConnection: () => socket,
    // Masks guard proxies against scripts in web pages. With a zero mask, ws neither copies nor rewrites a body.
    generateMask: (mask) => mask.fill(0),
  });
}

function explainAnswer(answer: HandshakeMessage | Violation): Setback {
  if (answer instanceof Violation) return notOurs(answer.message);
  if (answer.type === "challenge") {
    return { code: "UNAUTHORIZED", message: "the listener asks for a secret, and this process has none" };
  }
  if (answer.type !== "refusal") return notOurs(`expected welcome, got ${answer.type}`);
  const { code, message } = answer;
  return code === "BUSY" ? { message } : { code: code === "UNAUTHORIZED" ? code : "PROTOCOL_ERROR", message };
}

function explainError({ code, message }: NodeJS.ErrnoException): Setback {
  if (code === undefined || code.startsWith("HPE_") || code.startsWith("WS_ERR_")) return notOurs(message);
  if (code === "ECONNREFUSED") return { message: NOTHING_LISTENS };
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") return { message: "the host name does not resolve" };
  return { message: message || code };
}

function explainResponse(response: IncomingMessage): Setback {
  const status = response.statusCode ?? 0;
  const spoken = response.headers["sec-websocket-protocol"];
  // A proxy says this while the listener behind it starts.
  if (status >= 500) return { message: `the answer was HTTP ${status}` };
  if (spoken === undefined || spoken === SUBPROTOCOL) return notOurs(`the answer was HTTP ${status}`);
  const message = `the listener speaks protocol ${excerpt(spoken)}, and this process ${SUBPROTOCOL}`;
  return { code: "PROTOCOL_ERROR", message: `${message}. Run the same version of gras-ts at both ends.` };
}

function notOurs(detail: string): Setback {
  return { code: "PROTOCOL_ERROR", message: `the listener does not speak ${SUBPROTOCOL}: ${detail}` };
}
