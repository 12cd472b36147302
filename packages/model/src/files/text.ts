import { closeSync, createReadStream, openSync, readSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { TextDecoder } from "node:util";
import { GrasError, messageOf } from "#core/errors";
import { MAX_FILE_BYTES } from "../validation/limits.js";
import { quote } from "../validation/spelling.js";
import { Place, type SourceFile } from "./source.js";

const CHUNK_BYTES = 1024 * 1024;

const READ_FAULTS = new Map([
  ["ENOENT", "no such file. Check the path."],
  ["ENOTDIR", "no such file. Check the path."],
  ["EISDIR", "this is a folder. Name a file in it."],
  ["EACCES", "no permission to read it. Check the file's owner and mode."],
]);

export function pathOf(file: string | URL): string {
  return typeof file === "string" ? file : fileURLToPath(file);
}

/** The text of a file however it was saved, with no byte-order mark and with `\n` line ends. */
export async function readText(file: SourceFile): Promise<string> {
  return textOf(await readBytes(file.name), file);
}

/** As `readText`, for what a simulated process may read too: it cannot wait for a file. */
export function readTextSync(file: SourceFile): string {
  return textOf(readBytesSync(file.name), file);
}

function textOf(bytes: Buffer, file: SourceFile): string {
  checkSize(bytes.length, file);
  return normalize(decode(bytes, file));
}

/** As `readText`, for text that the caller has read. */
export function acceptText(text: string, file: SourceFile): string {
  checkSize(text.length, file);
  return normalize(text);
}

function normalize(text: string): string {
  return text.replace(/^\uFEFF+/, "").replace(/\r\n?/g, "\n");
}

// A pipe has no size to ask for, so read at most one byte past the limit.
async function readBytes(path: string): Promise<Buffer> {
  try {
    return await buffer(createReadStream(path, { end: MAX_FILE_BYTES, highWaterMark: CHUNK_BYTES }));
  } catch (cause) {
    throw unreadable(path, cause);
  }
}

function readBytesSync(path: string): Buffer {
  let descriptor;
  try {
    descriptor = openSync(path, "r");
    const [chunks, scratch]: [Buffer[], Buffer] = [[], Buffer.allocUnsafe(CHUNK_BYTES)];
    for (let size = 0, count; size <= MAX_FILE_BYTES && (count = readSync(descriptor, scratch)) > 0; size += count) {
      chunks.push(Buffer.from(scratch.subarray(0, count)));
    }
    return Buffer.concat(chunks);
  } catch (cause) {
    throw unreadable(path, cause);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function unreadable(path: string, cause: unknown): GrasError {
  const fault = READ_FAULTS.get((cause as NodeJS.ErrnoException).code ?? "") ?? `cannot read it: ${messageOf(cause)}`;
  return new GrasError("FILE_ERROR", `${path}: ${fault}`, { cause });
}

function checkSize(size: number, file: SourceFile): void {
  if (size <= MAX_FILE_BYTES) return;
  throw new GrasError(file.code, `${file.name}: the file is over ${MAX_FILE_BYTES / 2 ** 20} MiB. Make it smaller.`);
}

function decode(bytes: Buffer, file: SourceFile): string {
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes) ?? "utf-8";
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new Place(file, 1).fault(`cannot read the encoding ${quote(encoding)}. Save the file as UTF-8.`);
  }
  try {
    // Without `stream`, some versions of Node read Windows-1252's quotes, dashes and euro sign as control characters.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const [before = ""] = normalize(new TextDecoder(encoding).decode(bytes)).split("\uFFFD", 1);
    const place = new Place(file, before.split("\n").length);
    throw place.fault(`this line is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}

// Every format here starts with an ASCII character, so zero bytes give away a wide encoding that has no mark.
function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)/.test(start)) return "utf-32";
  if (/^(fffe|..00)/.test(start)) return "utf-16le";
  if (/^(feff|00)/.test(start)) return "utf-16be";
  return start.startsWith("efbbbf") ? "utf-8" : undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const name = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']\s*([^"'\s]+)/i.exec(bytes.toString("latin1", 0, 1024))?.[1];
  // A declaration that can be read one byte a character is not in UTF-16, whatever it says.
  if (name === undefined || /^utf-?16/i.test(name)) return undefined;
  return name.replace(/^latin[-_]1$/i, "latin1");
}
