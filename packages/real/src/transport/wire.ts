import { FrameKind, type Limits } from "#core";

/** The WebSocket subprotocol. `docs/protocol.md` defines it, and the numbers in this file are part of it. */
export const SUBPROTOCOL = "gras.v1";

/** The kind of the frame that gives a type its number. It never reaches the runtime. */
export const DEFINE_KIND = 128;
/** Type numbers run from 1 to this. A sender that runs out defines them again. */
export const MAX_TYPES = 1024;
export const MAX_DEFINITION_BYTES = 8192;
/** How much a WebSocket message may exceed `maxMessageBytes`: room for batches, whatever that limit is. */
const MESSAGE_SLACK_BYTES = 2 ** 20;
/** The largest message may come in pieces of this size. Each piece costs about as much again in memory. */
const SMALLEST_FRAGMENT_BYTES = 256;
/** What ws allows by default, which a small `maxMessageBytes` does not lower. */
const DEFAULT_FRAGMENTS = 2 ** 14;
const DEFAULT_BUFFERED_CHUNKS = 2 ** 18;

export const LOST_UPGRADE =
  "the request reached the listener without its WebSocket upgrade. " +
  "A proxy must use HTTP/1.1, and pass on the Upgrade, Connection and Sec-WebSocket-* headers.";

/** Node fires a longer timeout at once. */
export const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export const CloseCode = {
  Normal: 1000,
  ProtocolError: 1002,
  Refused: 1008,
  Abnormal: 1006,
  InternalError: 1011,
} as const;

/** Whether the runtime takes the body of such a frame in fragments. */
export function mayBeFragments(kind: number): boolean {
  return kind !== FrameKind.Failure && kind !== FrameKind.Item && kind !== DEFINE_KIND;
}

/** The peer broke the protocol. The message says how. */
export class Violation extends Error {}

interface SocketOptions {
  readonly maxPayload: number;
  readonly maxFragments: number;
  readonly maxBufferedChunks: number;
  readonly perMessageDeflate: false;
  readonly autoPong: false;
  readonly closeTimeout: number;
}

export function socketOptions(limits: Limits): SocketOptions {
  const maxPayload = limits.maxMessageBytes + MESSAGE_SLACK_BYTES;
  const pieces = Math.ceil(maxPayload / SMALLEST_FRAGMENT_BYTES);
  return {
    maxPayload,
    maxFragments: Math.max(pieces, DEFAULT_FRAGMENTS),
    // A slow link delivers one long fragment in many reads.
    maxBufferedChunks: Math.max(pieces, DEFAULT_BUFFERED_CHUNKS),
    perMessageDeflate: false,
    // ws would drop a connection whose pongs, or whose close, wait behind a long transfer. `Heartbeat` does both jobs.
    autoPong: false,
    closeTimeout: MAX_TIMEOUT_MS,
  };
}

export function parseObject(bytes: Buffer, what: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new Violation(`${what} is not JSON`);
  }
  if (typeof value !== "object" || value === null) throw new Violation(`${what} is not an object`);
  return value as Record<string, unknown>;
}

/** A peer's words, made fit for one line of a log or an error. */
export function excerpt(text: string): string {
  return text
    .slice(0, 300)
    .replace(/\p{Cc}+/gu, " ")
    .trim();
}
