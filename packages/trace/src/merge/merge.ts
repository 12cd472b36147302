import { GrasError } from "#core";
import type { TraceFile } from "../parse.js";
import type { Event } from "../trace.js";
import { retime } from "./causality.js";
import { estimateOffsets } from "./offsets.js";
import { findDepartures, type Strand } from "./strand.js";

/** Puts the processes of a real run on one clock, on which no message arrives before it was sent. It reuses the events. */
export function merge(files: readonly TraceFile[]): Event[] {
  const firstEpoch = files.reduce((first, { epoch = 0 }) => Math.min(first, epoch), Infinity);
  const strands = files.flatMap((file) => strandsOf(file, ((file.epoch ?? 0) - firstEpoch) / 1000));
  const departures = findDepartures(strands);
  estimateOffsets(strands, departures);
  const origin = strands.reduce((least, { offset }) => Math.min(least, offset), Infinity);
  for (const strand of strands) strand.offset -= origin;

  const ordered: Event[] | undefined = retime(strands, departures);
  if (!ordered) {
    const problem = "a message arrives before it can have been sent, on any clock. Were the lines reordered?";
    throw new GrasError("FILE_ERROR", `${files.map(({ file }) => file).join(", ")}: ${problem}`);
  }
  separateNamesakes(strands);
  const others = files.flatMap(({ events }) => events.filter((event) => !("p" in event)));
  // The sort is stable, so causes stay first within an instant.
  return ordered.concat(others).sort((a, b) => a.t - b.t);
}

function strandsOf({ events }: TraceFile, offset: number): Strand[] {
  const strands = new Map<string, Strand>();
  for (const event of events) {
    if (!("p" in event)) continue;
    const strand = strands.get(event.p);
    if (strand) strand.events.push(event);
    else strands.set(event.p, { events: [event], offset });
  }
  return [...strands.values()];
}

/** A process that starts after its namesake has ended is a restart, and keeps the name. One beside it gets a number. */
function separateNamesakes(strands: readonly Strand[]): void {
  const startOf = ({ events }: Strand): number => events[0]?.t ?? 0;
  const given = new Set(strands.map(({ events }) => events[0]?.p));
  const busyUntil = new Map<string, number>();
  for (const strand of strands.toSorted((a, b) => startOf(a) - startOf(b))) {
    const { p = "", t: end = 0 } = strand.events.at(-1) ?? {};
    const isFree = (name: string): boolean =>
      (name === p || !given.has(name)) && (busyUntil.get(name) ?? -Infinity) < startOf(strand);
    let name = p;
    for (let number = 2; !isFree(name); number++) name = `${p}#${number}`;
    busyUntil.set(name, end);
    if (name !== p) for (const event of strand.events) Object.assign(event, { p: name });
  }
}
