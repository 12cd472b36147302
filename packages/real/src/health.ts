import { once } from "node:events";
import { createServer } from "node:http";
import { formatAddress } from "#core";
import type { Resource } from "./context.js";
import { explainListenFailure } from "./listener.js";
import { Lobby } from "./lobby.js";
import { answerProbe, httpResponse } from "./plain-http.js";
import { LOOPBACK_V4 } from "./route.js";

const MAX_PROBES = 64;
const PROBE_SECONDS = 5;
const MAX_HEAD_BYTES = 8192;

/** Answers `GET /healthz` on a port of its own, for as long as the event loop turns. */
export async function serveHealth(port: number, bind = "localhost"): Promise<Resource> {
  const host = bind === "localhost" ? LOOPBACK_V4 : bind;
  const lobby = new Lobby(MAX_PROBES, PROBE_SECONDS, () => undefined);
  const server = createServer({ requireHostHeader: false, maxHeaderSize: MAX_HEAD_BYTES })
    .on("connection", (socket) => lobby.admit(socket))
    .on("request", (request) => {
      if (!lobby.has(request.socket)) return;
      request.socket.write(answerProbe(request) ?? httpResponse(404, ""));
      lobby.drop(request.socket);
    });
  try {
    await once(server.listen({ host, port, exclusive: true }), "listening");
  } catch (error) {
    throw explainListenFailure(error, `${formatAddress(host, port)} for health probes`);
  }
  // A probe that cannot be accepted fails, and that is its report.
  server.on("error", () => undefined).unref();
  return {
    async release() {
      const closed = once(server.close(), "close");
      lobby.clear();
      await closed;
    },
  };
}
