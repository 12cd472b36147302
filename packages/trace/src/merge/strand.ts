import type { ProcessEvent } from "#core";

/** What one process did, in its own order and on its own clock. */
export interface Strand {
  readonly events: ProcessEvent[];
  /** Seconds to add to its clock. */
  offset: number;
}

/** Where a message was sent, and when by that strand's clock. */
export interface Departure {
  readonly strand: Strand;
  readonly t: number;
}

export function findDepartures(strands: readonly Strand[]): Map<string, Departure> {
  const departures = new Map<string, Departure>();
  for (const strand of strands) {
    for (const event of strand.events) if (event.e === "send") departures.set(event.id, { strand, t: event.t });
  }
  return departures;
}
