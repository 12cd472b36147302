import { DiskFailure, type ErrorCode, GrasError, messageOf } from "#core";
import type { ErrorData } from "../format/records.js";

const MAX_CAUSES = 8;

/** In the words of `gras run`. */
export function exitFailure(code: number): string {
  return `it exited with code ${code}`;
}

export function dataOf(thrown: unknown, causesLeft = MAX_CAUSES): ErrorData {
  const error = thrown instanceof Error ? thrown : new Error(messageOf(thrown));
  const isPlain = ([, value]: [string, unknown]): boolean => ["string", "number", "boolean"].includes(typeof value);
  return {
    name: error instanceof DiskFailure ? "DiskFailure" : error.name,
    message: error.message,
    fields: Object.fromEntries(Object.entries(error).filter(isPlain)),
    cause: error.cause === undefined || causesLeft === 0 ? undefined : dataOf(error.cause, causesLeft - 1),
  };
}

/** A recorded process is given this too, and not the original, so that it sees what its replay will. */
export function errorOf({ name, message, fields, cause: causeData }: ErrorData): Error {
  if (name === "DiskFailure") return new DiskFailure(fields.code as `E${string}`, fields.reason as string | undefined);
  const options = causeData && { cause: errorOf(causeData) };
  if (name === "GrasError") return new GrasError(fields.code as ErrorCode, message, options);
  if (name === "TypeError") return Object.assign(new TypeError(message, options), fields);
  return Object.assign(new Error(message, options), name === "Error" ? fields : { name, ...fields });
}
