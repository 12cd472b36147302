import type { Duration } from "../base/duration.js";

// The options of calls name `undefined`, so that callers can pass their own on under `exactOptionalPropertyTypes`.
export interface WaitOptions {
  /** Gives up with `TIMEOUT` after this long. */
  readonly timeout?: Duration | undefined;
  /** Gives up with `CANCELLED` when it aborts. */
  readonly signal?: AbortSignal | undefined;
  /** What timeouts, deadlock reports and traces call it. A function is asked only then, and must change nothing. */
  readonly label?: string | (() => string) | undefined;
}
