import { codedError } from "./link.js";

/** A compressed body is decoded in one piece, as a simulation cannot wait for the thread pool. */
const MAX_DECODED_BYTES = 64 * 2 ** 20;
const MAX_CODINGS = 5;
const CODINGS = new Set(["gzip", "x-gzip", "deflate", "br"]);

function decode(bytes: Uint8Array, coding: string): Uint8Array {
  const zlib = process.getBuiltinModule("node:zlib");
  const options = { maxOutputLength: MAX_DECODED_BYTES };
  if (coding === "br") return zlib.brotliDecompressSync(bytes, options);
  if (coding !== "deflate") return zlib.gunzipSync(bytes, options);
  // Some servers leave out zlib's header, whose first byte names method 8.
  return ((bytes[0] ?? 0) & 0x0f) === 8 ? zlib.inflateSync(bytes, options) : zlib.inflateRawSync(bytes, options);
}

/** The body without its `content-encoding`, if `fetch` knows all that it lists. */
export function decoded(body: ReadableStream<Uint8Array>, field: string | undefined): ReadableStream<Uint8Array> {
  if (field === undefined) return body;
  const codings = field.split(",").map((coding) => coding.trim().toLowerCase());
  if (codings.length > MAX_CODINGS || !codings.every((coding) => CODINGS.has(coding))) return body;
  const chunks: Uint8Array[] = [];
  let sizeBytes = 0;
  return body.pipeThrough(
    new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk) {
        chunks.push(chunk);
        if ((sizeBytes += chunk.length) <= MAX_DECODED_BYTES) return;
        const cause = codedError("ERR_BUFFER_TOO_LARGE", `a compressed body is longer than ${MAX_DECODED_BYTES} bytes`);
        throw new TypeError("terminated", { cause });
      },
      flush(controller) {
        if (sizeBytes === 0) return;
        try {
          controller.enqueue(new Uint8Array(codings.reduceRight(decode, Buffer.concat(chunks))));
        } catch (cause) {
          throw new TypeError("terminated", { cause });
        }
      },
    }),
  );
}
