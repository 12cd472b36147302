import type { TraceEvent } from "#core";
import type { Activity, Lane } from "./data.js";
import type { Places } from "./places.js";

type GrowingLane = Lane & { readonly times: number[]; readonly doing: number[]; readonly places: number[] };

/** The lanes of a run, in the order in which its events name them. */
export class Lanes {
  readonly all: GrowingLane[] = [];
  readonly activities: Activity[] = [];
  /** The processes whose roles have returned so far. To lose a connection to one is no trouble. */
  readonly returned = new Set<string>();
  readonly #indexes = new Map<string, number>();
  readonly #activityIndexes = new Map<string, Map<string, number>>();
  readonly #traced: number;

  constructor(
    events: readonly TraceEvent[],
    private readonly places: Places,
  ) {
    for (const event of events) if ("p" in event) this.indexOf(event.p, event.e === "start" ? event.host : "");
    this.#traced = this.all.length;
  }

  /** A process that is only ever named by others gets a lane too, so that arrows have somewhere to go. */
  indexOf(name: string, host = ""): number {
    let index = this.#indexes.get(name);
    if (index === undefined) {
      index = this.all.push({ name, host, times: [], doing: [], places: [] }) - 1;
      this.#indexes.set(name, index);
    }
    return index;
  }

  enter(index: number, t: number, state: Activity["state"], detail = "", critical?: true): void {
    const { times, doing, places } = this.all[index] as GrowingLane;
    const last = times.length - 1;
    const stateAt = (at: number): Activity["state"] => this.activities[doing[at] ?? -1]?.state ?? "off";
    const hasOwnPlace = state === "handling" || state === "off";
    // Spaced by order, a life would otherwise have no bar until this.
    const beganLife = hasOwnPlace && stateAt(last - 1) === "off";
    // A simulated handler takes no time, and is shown all the same.
    const lasted = last < 0 || (times[last] ?? t) < t || stateAt(last) === "handling" || beganLife;
    times[lasted ? last + 1 : last] = t;
    doing[lasted ? last + 1 : last] = this.#activityOf(state, detail, critical);
    // A state that took no time leaves its place to the next, unless an event of its own begins that.
    if (lasted || hasOwnPlace) places[lasted ? last + 1 : last] = this.places.now;
  }

  hostOf(index: number): string {
    return this.all[index]?.host ?? "";
  }

  isTraced(index: number): boolean {
    return index < this.#traced;
  }

  #activityOf(state: Activity["state"], detail: string, critical: true | undefined): number {
    const key = critical ? `critical ${state}` : state;
    let indexes = this.#activityIndexes.get(key);
    if (!indexes) this.#activityIndexes.set(key, (indexes = new Map<string, number>()));
    let index = indexes.get(detail);
    if (index === undefined)
      indexes.set(detail, (index = this.activities.push({ state, detail, ...(critical && { critical }) }) - 1));
    return index;
  }
}
