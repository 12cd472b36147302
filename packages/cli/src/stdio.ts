import { writeSync } from "node:fs";

export const STDOUT = 1;
export const STDERR = 2;

const RETRY_MS = 1;

/**
 * Blocks until the text is written, so a slow reader holds the writer back, no queue grows, and an exit loses nothing.
 * @returns False if the reader has gone.
 */
export function writeAll(fd: typeof STDOUT | typeof STDERR, text: string): boolean {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "ECONNRESET" || (fd === STDERR && code !== "EAGAIN")) return false;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
  return true;
}
