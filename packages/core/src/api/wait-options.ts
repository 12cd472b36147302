import type { Duration } from "../base/duration.js";

export interface WaitOptions {
  /** Gives up with `TIMEOUT` after this long. */
  readonly timeout?: Duration;
  /** Gives up with `CANCELLED` when it aborts. */
  readonly signal?: AbortSignal;
  /** What timeouts, deadlock reports and traces call it. A function is asked only then, and must change nothing. */
  readonly label?: string | (() => string);
}
