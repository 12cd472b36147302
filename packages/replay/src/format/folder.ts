import { createHash } from "node:crypto";
import { readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { GrasError, messageOf } from "#core";
import { EXTENSION } from "./layout.js";

const MAX_NAME_CHARS = 100;
const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EACCES:
    "permission denied. Only the user that made a recording can read it. " +
    "If a container made it, take a copy with docker compose cp.",
};

/** What the files of one process start with. Any name is safe here, and two differ even where letter case does not count. */
function stemOf(processName: string): string {
  const safe = processName.replaceAll(/[^\w@#.-]|^[.-]/g, "_").slice(0, MAX_NAME_CHARS);
  if (safe.toLowerCase() === processName && safe.split("@").length === 2) return safe;
  return `${safe}~${createHash("sha256").update(processName).digest("hex").slice(0, 8)}`;
}

export function fileOf(dir: string, processName: string, life: number): string {
  return join(dir, `${stemOf(processName)}.${life}${EXTENSION}`);
}

/** The numbers of the lives of a process that have a file among these. */
export function livesAmong(files: readonly string[], processName: string): number[] {
  const start = `${stemOf(processName)}.`;
  return files
    .map((file) => basename(file))
    .filter((name) => name.startsWith(start) && name.endsWith(EXTENSION))
    .map((name) => name.slice(start.length, -EXTENSION.length))
    .filter((life) => /^\d{1,9}$/.test(life))
    .map(Number);
}

export function unreadable(path: string, cause: unknown): GrasError {
  const why = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? `cannot read the recording: ${messageOf(cause)}`;
  return new GrasError("FILE_ERROR", `${path}: ${why}`, { cause });
}

/** The recordings in a folder, or the one file that the path names. */
export function recordingsAt(path: string): string[] {
  let files;
  try {
    if (!statSync(path).isDirectory()) return [path];
    files = readdirSync(path).filter((name) => name.endsWith(EXTENSION));
  } catch (cause) {
    throw unreadable(path, cause);
  }
  if (files.length > 0) return files.sort().map((name) => join(path, name));
  throw new GrasError("INVALID_RECORDING", `${path}: this folder has no recording, which is a file *${EXTENSION}.`);
}
