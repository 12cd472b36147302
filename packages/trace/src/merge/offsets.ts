import type { Departure, Strand } from "./strand.js";

/** How long messages from one strand to another seem to take, by their two clocks. */
interface Lag {
  readonly from: Strand;
  readonly to: Strand;
  readonly first: number;
  least: number;
}

const ROUNDING_SECONDS = 1e-9;

/**
 * Moves whole strands, so that most of a clock's error is gone before any event is moved alone. Clocks that no message
 * contradicts are believed.
 */
export function estimateOffsets(strands: readonly Strand[], departures: ReadonlyMap<string, Departure>): void {
  const inbound = new Map(strands.map((strand) => [strand, lagsTo(strand, departures)]));
  const lags = [...inbound.values()].flatMap((bySender) => [...bySender.values()]);
  if (lags.every(({ least }) => least >= 0)) return;

  const roundTrip = lags.reduce((shortest, { from, to, least }) => {
    const back = from === to ? undefined : inbound.get(from)?.get(to);
    return back ? Math.min(shortest, least + back.least) : shortest;
  }, Infinity);
  const latency = roundTrip > 0 && roundTrip < Infinity ? roundTrip / 2 : 0;
  // Best first: every message takes some time; none takes less than none; and, under drift, the start at least fits.
  const shifts =
    solve(strands.length, lags, ({ from, to, least }) => (from === to ? 0 : least - latency)) ??
    solve(strands.length, lags, ({ least }) => least) ??
    solve(strands.length, lags, ({ first }) => first) ??
    spread(strands, lags);
  for (const [strand, shift] of shifts) strand.offset += shift;
}

function lagsTo(to: Strand, departures: ReadonlyMap<string, Departure>): Map<Strand, Lag> {
  const lags = new Map<Strand, Lag>();
  for (const event of to.events) {
    const departure = event.e === "arrive" ? departures.get(event.id) : undefined;
    if (!departure) continue;
    const from = departure.strand;
    const seconds = event.t - departure.t + (to.offset - from.offset);
    const lag = lags.get(from);
    if (lag) lag.least = Math.min(lag.least, seconds);
    else lags.set(from, { from, to, first: seconds, least: seconds });
  }
  return lags;
}

/** Bellman-Ford: the least shifts forward that leave no slack negative, if there are any. */
function solve(size: number, lags: readonly Lag[], slackOf: (lag: Lag) => number): Map<Strand, number> | undefined {
  const shifts = new Map<Strand, number>();
  for (let round = 0; round <= size; round++) {
    let moved = false;
    for (const lag of lags) {
      const needed = (shifts.get(lag.from) ?? 0) - slackOf(lag);
      if (needed <= (shifts.get(lag.to) ?? 0) + ROUNDING_SECONDS) continue;
      shifts.set(lag.to, needed);
      moved = true;
    }
    if (!moved) return shifts;
  }
  return undefined;
}

/** When no constant shifts fit: each strand is placed by the first message that ties it to one placed already. */
function spread(strands: readonly Strand[], lags: readonly Lag[]): Map<Strand, number> {
  const shifts = new Map<Strand, number>();
  for (const root of strands) {
    if (shifts.has(root)) continue;
    // A map's iterator also visits what is added on the way.
    const reached = new Map([[root, 0]]);
    for (const [strand, shift] of reached) {
      shifts.set(strand, shift);
      for (const { from, to, first } of lags) {
        if (from === strand && !reached.has(to)) reached.set(to, shift - first);
        if (to === strand && !reached.has(from)) reached.set(from, shift + first);
      }
    }
  }
  return shifts;
}
