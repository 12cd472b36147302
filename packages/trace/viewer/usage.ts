import { bisectRight } from "d3-array";
import type { Load } from "./run.js";

const integrals = new WeakMap<Load, Float64Array>();

/** The mean share in use between two times. It costs two searches, however many samples lie between. */
export function meanUsage(load: Load, from: number, to: number): number {
  return to > from ? Math.max(0, (usedBy(load, to) - usedBy(load, from)) / (to - from)) : 0;
}

function usedBy(load: Load, t: number): number {
  const { times, values } = load;
  const index = bisectRight(times, t) - 1;
  return index < 0 ? 0 : (integralOf(load)[index] ?? 0) + (values[index] ?? 0) * (t - (times[index] ?? t));
}

function integralOf(load: Load): Float64Array {
  let integral = integrals.get(load);
  if (!integral) {
    const { times, values } = load;
    let sum = 0;
    integral = Float64Array.from(
      times,
      (t, index) => (sum += (values[index - 1] ?? 0) * (t - (times[index - 1] ?? t))),
    );
    integrals.set(load, integral);
  }
  return integral;
}
