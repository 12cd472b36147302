/** A page keeps times to the nanosecond. */
export const TICKS_PER_SECOND = 1e9;

export const rounded = (t: number): number => Math.round(t * TICKS_PER_SECOND) / TICKS_PER_SECOND;

/** Rising times as the whole ticks between them, which take a third of the digits. */
export function toGaps(times: readonly number[]): number[] {
  let last = 0;
  return times.map((t) => {
    const gap = Math.round(t * TICKS_PER_SECOND) - last;
    last += gap;
    return gap;
  });
}
