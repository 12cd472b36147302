// The other end of a connection, written from docs/protocol.md with nothing but ws.
import { once } from "node:events";
import { createServer } from "node:net";
import { WebSocket, WebSocketServer } from "ws";
import { runProcess } from "gras-ts/real";

export const greeting = {
  host: "raw",
  role: "peer",
  port: 0,
  maxMessageBytes: 2 ** 26,
  queueBytes: 2 ** 30,
  maxDepth: 256,
};
export const hello = { type: "hello", nonce: "n".repeat(32), greeting, silence: 20 };
export const welcome = { type: "welcome", id: "i".repeat(32), greeting, silence: 20 };

export function frame(kind, typeNumber, id, body = [], claimedBytes = body.length) {
  const header = Buffer.alloc(11);
  header.writeUInt8(kind, 0);
  header.writeUInt16BE(typeNumber, 1);
  header.writeUInt32BE(id, 3);
  header.writeUInt32BE(claimedBytes, 7);
  return Buffer.concat([header, Buffer.from(body)]);
}

/** The frames of a message that has no detached body. */
export function frames(message) {
  if (message.length === 0) return [];
  const end = 11 + message.readUInt32BE(7);
  const first = { kind: message[0], typeNumber: message.readUInt16BE(1), body: message.subarray(11, end) };
  return [first, ...frames(message.subarray(end))];
}

/** Connects, says `first`, and resolves with the listener's answer. */
export async function rawDial(port, first = JSON.stringify(hello)) {
  const ws = new WebSocket(`ws://127.0.0.1:${port}`, "gras.v1").on("error", () => {});
  const closed = new Promise((resolve) => ws.on("close", resolve));
  await once(ws, "open");
  ws.send(first);
  const [answer] = await once(ws, "message");
  return { ws, closed, answer: JSON.parse(answer) };
}

/** Runs `use(address)` beside a listener that calls `greeted(ws, request)` on each hello. */
export async function withRawListener(greeted, use) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  server.on("connection", (ws, request) => ws.on("error", () => {}).once("message", () => greeted(ws, request)));
  await once(server, "listening");
  try {
    return await use(`127.0.0.1:${server.address().port}`);
  } finally {
    for (const ws of server.clients) ws.terminate();
    server.close();
  }
}

/** Runs `use({ port, warnings })` beside a process that serves after `setUp(node)`. */
export async function withServer(setUp, use, options = {}) {
  const stop = new AbortController();
  const warnings = [];
  let listening;
  const port = new Promise((resolve) => (listening = resolve));
  const role = async (node) => {
    setUp(node);
    listening(await node.listen(0));
    await node.serve();
  };
  const log = (record) => record.level >= 40 && warnings.push(record.msg);
  const server = runProcess(role, { host: "server", log, signal: stop.signal, ...options });
  try {
    return await use({ port: await Promise.race([port, server]), warnings });
  } finally {
    stop.abort();
    await server;
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export function run(role, options) {
  return runProcess(role, { host: "client", log: false, ...options });
}

export function failureOf(promise) {
  return promise.then(
    () => Promise.reject(new Error("expected a failure")),
    (error) => error,
  );
}
