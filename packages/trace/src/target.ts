import { accessSync, closeSync, constants, openSync, readSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { GrasError, invalid } from "#core";
import { fileError } from "./file-error.js";
import { MAGIC } from "./format.js";

/** Throws unless a trace may be written there. Only a trace is ever replaced, so no input is lost under any name. */
export function checkTarget(file: string): void {
  if (typeof file !== "string" || file === "") throw invalid("trace", "a file's name", file);
  try {
    const found = statSync(file, { throwIfNoEntry: false });
    accessSync(found ? file : dirname(file), constants.W_OK);
    if (found?.isDirectory()) throw new GrasError("FILE_ERROR", `${file}: this is a folder. Name a file in it.`);
    if (found?.isFile() && found.size > 0 && !isTrace(file)) {
      throw new GrasError(
        "FILE_ERROR",
        `${file}: this file exists and is no trace. Choose another name, or delete it.`,
      );
    }
  } catch (error) {
    throw fileError(file, "write the trace", error);
  }
}

export function isTrace(file: string): boolean {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
  const start = Buffer.alloc(MAGIC.length);
  const fd = openSync(file, "r");
  try {
    readSync(fd, start);
  } finally {
    closeSync(fd);
  }
  return start.toString() === MAGIC;
}
