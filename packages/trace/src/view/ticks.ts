/** A page keeps times to the nanosecond. */
export const TICKS_PER_SECOND = 1e9;

export const ticksOf = (t: number): number => Math.round(t * TICKS_PER_SECOND);
export const rounded = (t: number): number => ticksOf(t) / TICKS_PER_SECOND;
