import { crc32 } from "#core";
import type { Excerpt } from "./records.js";

export const EXTENSION = ".grasrec";
export const VERSION = 1;

/** How every recording starts, whatever its version. The version follows, and then the file's final size. */
export const MAGIC = Buffer.from("gras-recording\n");
export const VERSION_AT = MAGIC.length;
export const FINAL_SIZE_AT = VERSION_AT + 2;
export const FINAL_SIZE_BYTES = 6;
export const PREAMBLE_BYTES = FINAL_SIZE_AT + FINAL_SIZE_BYTES;

/** A block starts with the size of its records, that size with every bit inverted, and their CRC-32. */
export const BLOCK_HEAD_BYTES = 12;

/** The first byte of a record. The kinds that every message has are binary, and the others are JSON. */
export const Tag = {
  Header: 1,
  Event: 2,
  Frame: 3,
  Action: 4,
  Send: 5,
  Alarm: 6,
  Draw: 7,
  Reading: 8,
  Zero: 9,
  Line: 10,
  Note: 11,
  Type: 12,
  Idle: 13,
  Stop: 14,
} as const;

export const EXCERPT_BYTES = 256;

export function digestOfRest(bytes: Uint8Array, start: number, end: number): number {
  return end - start > EXCERPT_BYTES ? crc32(bytes, start + EXCERPT_BYTES, end) : 0;
}

export function excerptOf(bytes: Uint8Array, start = 0, end = bytes.length): Excerpt {
  const size = end - start;
  const head = Buffer.from(bytes.buffer, bytes.byteOffset + start, Math.min(size, EXCERPT_BYTES));
  return { size, digest: digestOfRest(bytes, start, end), head };
}

export function isExcerptOf(
  { size, digest, head }: Excerpt,
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
): boolean {
  if (size !== end - start) return false;
  for (let index = 0; index < head.length; index++) if (head[index] !== bytes[start + index]) return false;
  return digest === digestOfRest(bytes, start, end);
}
