import { once } from "node:events";
import { WebSocket, WebSocketServer } from "ws";

export async function acceptSockets(accept) {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 }).on("connection", accept);
  await once(server, "listening");
  return server.address().port;
}

export async function withSocket(port, options, use) {
  const ws = new WebSocket(`ws://127.0.0.1:${port}`, options);
  await once(ws, "open");
  return use(ws).finally(() => ws.close());
}
