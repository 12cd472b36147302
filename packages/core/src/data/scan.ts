import { isUtf8 } from "node:buffer";
import type { Walk } from "./walk.js";

/** For the tokens 0xc0 to 0xdf, how many bytes follow as a number or a length. -1 marks 0xc1 and the extensions. */
// prettier-ignore
const OPERAND_BYTES: readonly number[] = [
  0, -1, 0, 0, 1, 2, 4, -1, -1, -1, 4, 8, 1, 2, 4, 8,
  1, 2, 4, 8, -1, -1, -1, -1, -1, 1, 2, 4, 2, 4, 2, 4,
];

/** Up to this length, a loop finds that a string is ASCII sooner than a native call does. */
const SHORT_STRING_BYTES = 64;

/**
 * Checks that `bytes` are exactly one MessagePack value without extensions, before msgpackr allocates or recurses for
 * it. Every item takes a byte at least, so a false length runs off the end within one pass.
 */
export function scan(bytes: Uint8Array, walk: Walk): void {
  const outer: number[] = [];
  let remaining = 1;
  let position = 0;
  while (remaining > 0) {
    const token = bytes[position++];
    if (token === undefined) throw truncated();
    remaining--;
    let items = 0;
    if (token >= 0xc0 && token < 0xe0) {
      const operandBytes = OPERAND_BYTES[token - 0xc0] ?? -1;
      if (operandBytes < 0) throw new Error(`byte ${position - 1} starts a MessagePack extension, or is reserved`);
      const length = token <= 0xc6 || token >= 0xd9 ? readLength(bytes, position, operandBytes) : 0;
      position += operandBytes;
      if (token >= 0xc4 && token <= 0xc6) walk.binaryBytes += operandBytes + length;
      if (token >= 0xdc) items = token >= 0xde ? 2 * length : length;
      else position = token >= 0xd9 ? skipString(bytes, position, length) : position + length;
    } else if (token >= 0xa0 && token < 0xc0) position = skipString(bytes, position, token - 0xa0);
    else if (token >= 0x80 && token < 0xa0) items = token < 0x90 ? 2 * (token - 0x80) : token - 0x90;
    if (items > bytes.length - position) throw truncated();
    if (items > 0) {
      // A sound peer may have a higher limit than ours.
      if (outer.push(remaining) > walk.maxDepth) {
        throw walk.refuse(`nested deeper than the receiver's limits.maxDepth (${walk.maxDepth})`);
      }
      remaining = items;
    }
    while (remaining === 0 && outer.length > 0) remaining = outer.pop() ?? 0;
  }
  if (position < bytes.length) throw new Error(`${bytes.length - position} bytes follow the value`);
}

function truncated(): Error {
  return new Error("the bytes end before the value does");
}

function readLength(bytes: Uint8Array, start: number, count: number): number {
  let length = 0;
  for (let index = start; index < start + count; index++) length = length * 256 + (bytes[index] ?? 0);
  return length;
}

/** msgpackr would mend bad UTF-8 in silence, and might drop a byte order mark. */
function skipString(bytes: Uint8Array, start: number, length: number): number {
  const end = start + length;
  if (end > bytes.length) throw truncated();
  if (length <= SHORT_STRING_BYTES) {
    let bits = 0;
    for (let index = start; index < end; index++) bits |= bytes[index] ?? 0;
    if (bits < 0x80) return end;
  }
  const text = bytes.subarray(start, end);
  if (!isUtf8(text)) throw new Error(`the str at byte ${start} is not UTF-8`);
  if (text[0] === 0xef && text[1] === 0xbb && text[2] === 0xbf) {
    throw new Error(`the str at byte ${start} starts with U+FEFF, so it must be sent as bin`);
  }
  return end;
}
