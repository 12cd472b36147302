import { Packr, RESET_BUFFER_MODE, REUSE_BUFFER_MODE } from "msgpackr";
import { GrasError, messageOf } from "../errors.js";
import { EMPTY_BODY } from "../frame.js";
import { lend, takeBuffer } from "./bulk.js";
import type { Codec, Description, Wire } from "./description.js";
import { scan } from "./scan.js";
import { Walk } from "./walk.js";

// Without records it remembers nothing from one value to the next. No user's code runs while it works.
const packr = new Packr({ useRecords: false, mapsAsObjects: false });

const SCRATCH_BYTES = 8 * 1024;
const MAX_SCRATCH_BYTES = 1024 * 1024;
/** From this much binary data on, a buffer of the message's own is cheaper than a second copy. */
const BULK_BYTES = 64 * 1024;
const SHORT_COPY_BYTES = 64;
/** msgpackr makes a DataView for each source that it meets, which costs more than reading a short message does. */
const shortSource = Buffer.alloc(SHORT_COPY_BYTES);

/**
 * Checks `value`, and returns bytes that do not change until they are recycled. `root` starts the path in an
 * `INVALID_PAYLOAD` error.
 */
export function encode<T>(description: Description<T>, value: T, root: string, maxDepth: number): Uint8Array {
  const walk = new Walk(maxDepth);
  try {
    const wire = (description["~codec"] as Codec).lower(value, walk);
    return wire === null ? EMPTY_BODY : pack(wire, walk.binaryBytes);
  } catch (error) {
    throw new GrasError("INVALID_PAYLOAD", `${walk.path(root)}: ${messageOf(error)}`, { cause: walk.cause });
  }
}

/**
 * Returns a value that shares no memory with `bytes`. Throws `INVALID_PAYLOAD` for what a sound peer can cause (a
 * schema, a transform or `maxDepth` turns the value down), and `PROTOCOL_ERROR` for anything else.
 */
export function decode<T>(description: Description<T>, bytes: Uint8Array, root: string, maxDepth: number): T {
  const walk = new Walk(maxDepth);
  try {
    return (description["~codec"] as Codec).lift(unpack(bytes, walk), walk) as T;
  } catch (error) {
    const code = walk.refused ? "INVALID_PAYLOAD" : "PROTOCOL_ERROR";
    throw new GrasError(code, `${walk.path(root)}: ${messageOf(error)}`, { cause: walk.cause });
  }
}

function unpack(bytes: Uint8Array, walk: Walk): unknown {
  const { length } = bytes;
  if (length === 0) return null;
  scan(bytes, walk);
  // Binary data comes out as views of the source, so that source must stay as it is.
  if (length > SHORT_COPY_BYTES || walk.binaryBytes > 0) return packr.unpack(bytes);
  for (let index = 0; index < length; index++) shortSource[index] = bytes[index] as number;
  return packr.unpack(shortSource, length);
}

/** msgpackr has one buffer for the whole process. It serves as scratch only, so that no message depends on it. */
function pack(wire: Wire, binaryBytes: number): Uint8Array {
  const own = binaryBytes < BULK_BYTES ? undefined : takeBuffer(binaryBytes + slackBytes(binaryBytes));
  if (own !== undefined) packr.useBuffer(own);
  const buffer = packr.pack(wire, REUSE_BUFFER_MODE | RESET_BUFFER_MODE) as Buffer & { start: number; end: number };
  const { start, end } = buffer;
  const isOwn = (buffer as Buffer) === own;
  if (isOwn || buffer.length > MAX_SCRATCH_BYTES) packr.useBuffer(Buffer.allocUnsafeSlow(SCRATCH_BYTES));
  if (isOwn) return lend(buffer, start, end);
  if (end - start > SHORT_COPY_BYTES) return Buffer.from(buffer.subarray(start, end));
  // One this short lives on V8's own heap, and is made much sooner than a Buffer.
  const bytes = new Uint8Array(end - start);
  for (let index = 0; index < bytes.length; index++) bytes[index] = buffer[start + index] as number;
  return bytes;
}

/** Room for what surrounds the binary data. If it is too little, msgpackr moves to a larger buffer. */
function slackBytes(binaryBytes: number): number {
  return 4096 + Math.floor(binaryBytes / 64);
}
