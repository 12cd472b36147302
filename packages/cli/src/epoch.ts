/** Milliseconds since 1970, finer than `Date.now()` and never going back. */
export function wallClockMs(): number {
  return performance.timeOrigin + performance.now();
}

/** The time of a run that started at `epoch`, or 0 if it has not started. */
export function secondsSince(epoch: number | undefined): number {
  return epoch === undefined ? 0 : (wallClockMs() - epoch) / 1000;
}
