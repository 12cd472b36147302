import type { Command } from "commander";
import type { ProcessOptions } from "#real";
import { BAD_INPUT, Failure } from "./failure.js";
import { folder } from "./options.js";

export interface RecordFlags {
  readonly record?: string;
  readonly recordLimit?: string;
}

export function addRecordFlags(command: Command): Command {
  return command
    .option("--record <dir>", "record each process in this folder, for gras replay", folder)
    .option("--record-limit <size>", "stop recording a process at this size (default: 1GiB)");
}

export async function readRecordFlags({
  record,
  recordLimit,
}: RecordFlags): Promise<Pick<ProcessOptions, "record" | "maxRecordBytes">> {
  if (recordLimit === undefined) return { record };
  if (record === undefined) throw new Failure(BAD_INPUT, "--record-limit needs --record DIR.");
  const { SIZE, toAmount } = await import("#model");
  const { MIN_RECORD_BYTES } = await import("#real");
  const maxRecordBytes = Math.floor(toAmount(recordLimit, SIZE, "--record-limit", "size"));
  if (maxRecordBytes >= MIN_RECORD_BYTES && Number.isSafeInteger(maxRecordBytes)) return { record, maxRecordBytes };
  throw new Failure(
    BAD_INPUT,
    `--record-limit: write a size from 4KiB to 8000TiB, as in "100MB", not "${recordLimit}".`,
  );
}
