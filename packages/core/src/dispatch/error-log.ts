import type { Logger } from "pino";
import { messageOf, usersFrames } from "../errors.js";

/** At most this many are logged in each window. The next record says how many were not. */
const MAX_IN_WINDOW = 10;
const WINDOW_SECONDS = 10;

/** The process whose code throws. */
export interface ErrorSource {
  readonly log: Logger;
  readonly backend: { now(): number; callbackThrew?(type: string, thrown: unknown): boolean };
}

/** Logs what a server's own code throws. Any client can cause that, so the rate is bounded. */
export class ErrorLog {
  #windowEnd = -Infinity;
  #inWindow = 0;
  #skipped = 0;

  constructor(private readonly source: ErrorSource) {}

  /** @param thrower As in `the callback for "put" from alpha`. */
  write(thrower: string, thrown: unknown): void {
    const now = this.source.backend.now();
    if (now >= this.#windowEnd) [this.#windowEnd, this.#inWindow] = [now + WINDOW_SECONDS, 0];
    if (++this.#inWindow > MAX_IN_WINDOW) {
      this.#skipped++;
      return;
    }

    const message = messageOf(thrown);
    const type = thrown instanceof Error ? thrown.name : typeof thrown;
    const headline = thrown instanceof Error ? `${type}: ${message}` : message;
    // Without the runtime's own lines, which differ between the modes.
    const frames = usersFrames(thrown);
    const place = frames[0] === undefined ? "" : `, ${frames[0].trim()}`;
    const error = { type, message, stack: [headline, ...frames].join("\n") };
    const fields = this.#skipped > 0 ? { error, notLogged: this.#skipped } : { error };
    this.#skipped = 0;
    this.source.log.error(fields, `${thrower} threw ${headline}${place}`);
  }
}
