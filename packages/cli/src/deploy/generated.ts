import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { BAD_INPUT, Failure } from "../failure.js";
import { isInside, pathFrom } from "./project.js";

export interface GeneratedFile {
  readonly path: string;
  readonly content: string | Uint8Array;
  /** A file of the user's at this path serves instead, and stays even with --force. */
  readonly yields?: boolean;
}

export interface Output {
  readonly file: GeneratedFile;
  /** What to run next. */
  readonly advice: readonly string[];
}

export const MARK = "Written by gras deploy, format 1";

const MAX_ARCHIVE_BYTES = 2 ** 28;

/** Heads the text with a comment by which a later run knows that it is ours, and that nobody has edited it. */
export function stamped(text: string, comment = "#"): string {
  return `${comment} ${MARK}, checksum ${createHash("sha256").update(text).digest("hex").slice(0, 12)}.\n${text}`;
}

/** Writes nothing if any of the files would replace the user's work. Returns a line about each. */
export function writeFiles(files: readonly GeneratedFile[], force: boolean): string[] {
  const foreign = files.filter((file) => existsSync(file.path) && !isOurs(file));
  const inTheWay = foreign.filter((file) => !file.yields).map(({ path }) => shown(path));
  if (inTheWay.length > 0 && !force) {
    const problem = `would overwrite what was edited, or not written by gras deploy: ${inTheWay.join(", ")}`;
    throw new Failure(BAD_INPUT, `${problem}. Write elsewhere with --out DIR, or overwrite with --force.`);
  }
  return files.map((file) => {
    if (file.yields && foreign.includes(file)) return `kept  ${shown(file.path)}, which is yours`;
    mkdirSync(dirname(file.path), { recursive: true });
    writeFileSync(file.path, file.content);
    return `wrote ${shown(file.path)}`;
  });
}

/** The path as one word of a shell command that is run in the current folder. */
export function shown(path: string): string {
  const text = isInside(process.cwd(), path) ? pathFrom(process.cwd(), path).replace(/^-/, "./-") : path;
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

function isOurs({ path, content }: GeneratedFile): boolean {
  const bytes = readFileSync(path);
  if (typeof content !== "string") return isOurArchive(bytes);
  // Git may have changed the line ends.
  const text = bytes.toString().replaceAll("\r\n", "\n");
  return text === stamped(text.slice(text.indexOf("\n") + 1), text.slice(0, text.indexOf(" ")));
}

function isOurArchive(bytes: Buffer): boolean {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_ARCHIVE_BYTES }).includes(`"description": "${MARK}"`);
  } catch {
    return false;
  }
}
