// Both ends of the proof of a secret, written from docs/protocol.md with nothing but ws and node:crypto.
import { createHash, createHmac, randomBytes } from "node:crypto";
import { on, once } from "node:events";
import { connect, createServer } from "node:net";
import { WebSocket } from "ws";
import { hello } from "./raw-peer.js";

export const freshSecret = () => randomBytes(16).toString("hex");

export function proofOf(secret, side, ...messages) {
  const digests = messages.map((message) => createHash("sha256").update(message).digest());
  const covered = Buffer.concat([Buffer.from(`gras.v1 ${side}`), ...digests]);
  return createHmac("sha256", secret).update(covered).digest("base64url");
}

export const proofMessage = (proof) => JSON.stringify({ type: "proof", proof });

/** Says hello, and resolves once it is challenged. `next()` gives each later message, as bytes. */
export async function challenged(port, said = JSON.stringify({ ...hello, authenticate: true })) {
  const ws = new WebSocket(`ws://127.0.0.1:${port}`, "gras.v1").on("error", () => {});
  const messages = on(ws, "message");
  const next = async () => (await messages.next()).value[0];
  await once(ws, "open");
  ws.send(said);
  return { ws, next, said, challenge: await next() };
}

/** Runs `use(port)` beside a relay to `target`, and resolves to the bytes that went up and down. */
export async function tapped(target, use) {
  const [up, down] = [[], []];
  const relay = createServer((near) => {
    const far = connect(target, "127.0.0.1");
    near.on("data", (chunk) => up.push(chunk)).on("error", () => far.destroy());
    far.on("data", (chunk) => down.push(chunk)).on("error", () => near.destroy());
    near.pipe(far).pipe(near);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  await use(relay.address().port).finally(() => relay.close());
  return { up: Buffer.concat(up), down: Buffer.concat(down) };
}
