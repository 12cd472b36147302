import type { Socket } from "node:net";
import type { WebSocket } from "ws";

/** RFC 6455, section 5.2: a binary frame that is a whole message. */
const FINAL_BINARY = 0x82;
const MASKED = 0x80;
const MASK_BYTES = 4;
const LENGTH_IN_16_BITS = 126;
const LENGTH_IN_64_BITS = 127;
/** Below this size, copying a message behind its header is cheaper than writing the two apart. */
const JOINED_BYTES = 4096;

export type Side = "dialler" | "listener";

/**
 * Sends binary messages on a WebSocket. `ws.send` builds options for each, and writes even a short one in two parts,
 * which together cost a tenth of a round trip. Without compression ws queues nothing, so its control frames stay in order.
 */
export class Outlet {
  readonly #ws: WebSocket;
  readonly #socket: Socket;
  readonly #masked: boolean;

  constructor(ws: WebSocket, socket: Socket, side: Side) {
    this.#ws = ws;
    this.#socket = socket;
    this.#masked = side === "dialler";
  }

  send(message: Uint8Array, sent: (error?: Error | null) => void): void {
    const socket = this.#socket;
    if (this.#ws.readyState !== this.#ws.OPEN) {
      this.#ws.send(message, sent);
    } else if (message.length < JOINED_BYTES) {
      const joined = this.#header(message.length, message.length);
      joined.set(message, joined.length - message.length);
      socket.write(joined, sent);
    } else {
      socket.cork();
      socket.write(this.#header(message.length, 0));
      socket.write(message, sent);
      socket.uncork();
    }
  }

  #header(messageBytes: number, roomBytes: number): Buffer {
    const lengthBytes = messageBytes < LENGTH_IN_16_BITS ? 0 : messageBytes < 2 ** 16 ? 2 : 8;
    const header = Buffer.allocUnsafe(2 + lengthBytes + (this.#masked ? MASK_BYTES : 0) + roomBytes);
    const length = lengthBytes === 0 ? messageBytes : lengthBytes === 2 ? LENGTH_IN_16_BITS : LENGTH_IN_64_BITS;
    header[0] = FINAL_BINARY;
    header[1] = this.#masked ? MASKED | length : length;
    if (lengthBytes === 2) header.writeUInt16BE(messageBytes, 2);
    if (lengthBytes === 8) header.writeBigUInt64BE(BigInt(messageBytes), 2);
    // Masks guard proxies against scripts in web pages. A mask of zero leaves the message as it is.
    if (this.#masked) header.writeUInt32BE(0, 2 + lengthBytes);
    return header;
  }
}
