import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { DEFAULT_RECORD_BYTES } from "#real";
import { BAD_INPUT, Failure } from "../failure.js";
import { readRecordFlags, type RecordFlags } from "../record-flags.js";

/** Where a container writes its recording. */
export const RECORD_FOLDER = "/var/lib/gras-recordings";
/** Beside the recording, for the part of the disk that it leaves free. */
const CLAIM_SLACK = 1.125;
const MiB = 2 ** 20;

export interface Recordings {
  /** On this machine, and absolute. */
  readonly folder: string;
  /** Undefined for the default. */
  readonly maxBytes: number | undefined;
}

export async function planRecordings(flags: RecordFlags): Promise<Recordings | undefined> {
  const { record, maxRecordBytes: maxBytes } = await readRecordFlags(flags);
  return record === undefined ? undefined : { folder: resolve(record), maxBytes };
}

/** Compose gives the folder to the containers' user, which must not happen to one that is in use. */
export function checkIsDedicated({ folder }: Recordings, extension: string): void {
  let other;
  try {
    other = existsSync(folder) ? readdirSync(folder).find((name) => !name.endsWith(extension)) : undefined;
  } catch {
    // An earlier run has given it away.
  }
  if (other === undefined) return;
  throw new Failure(BAD_INPUT, `--record: ${folder} holds other files, such as ${other}. Give a folder of its own.`);
}

/** The size of a Kubernetes claim that holds one process's recordings. */
export function claimSizeOf({ maxBytes = DEFAULT_RECORD_BYTES }: Recordings): string {
  return `${Math.ceil((maxBytes * CLAIM_SLACK) / MiB)}Mi`;
}
