// Only the cells travel, and nothing is copied that ws does not copy itself.
import { once } from "node:events";
import { acceptSockets, withSocket } from "./sockets.js";

export function listen() {
  return acceptSockets((ws) => ws.on("message", (bytes) => ws.send(bytes)));
}

export function connect(port, work, options = {}) {
  return withSocket(port, options, (ws) =>
    work({
      async echo({ rows, cols, data }) {
        ws.send(data);
        const [bytes] = await once(ws, "message");
        return { rows, cols, data: new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8) };
      },
    }),
  );
}
