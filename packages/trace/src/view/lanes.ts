import type { TraceEvent } from "#core";
import type { Activity, Lane } from "./data.js";

/** The lanes of a run, in the order in which its events name them. */
export class Lanes {
  readonly #all: Lane[] = [];
  readonly activities: Activity[] = [];
  /** The processes whose roles have returned so far. To lose a connection to one is no trouble. */
  readonly returned = new Set<string>();
  readonly #indexes = new Map<string, number>();
  readonly #activityIndexes = new Map<string, number>();
  /** What each does now. It is only written down once it has lasted. */
  readonly #current = new Map<number, { t: number; activity: Activity }>();
  readonly #traced: number;

  constructor(events: readonly TraceEvent[]) {
    for (const event of events) if ("p" in event) this.indexOf(event.p, event.e === "start" ? event.host : "");
    this.#traced = this.#all.length;
  }

  /** A process that is only ever named by others gets a lane too, so that arrows have somewhere to go. */
  indexOf(name: string, host = ""): number {
    let index = this.#indexes.get(name);
    if (index === undefined) {
      index = this.#all.push({ name, host, times: [], doing: [] }) - 1;
      this.#indexes.set(name, index);
    }
    return index;
  }

  enter(index: number, t: number, activity: Activity): void {
    const before = this.#current.get(index);
    // A simulated handler takes no time, and is shown all the same.
    if (before && (before.t < t || before.activity.state === "handling")) this.#write(index, before.t, before.activity);
    this.#current.set(index, { t, activity });
  }

  finish(): readonly Lane[] {
    for (const [index, { t, activity }] of this.#current) this.#write(index, t, activity);
    return this.#all;
  }

  isTraced(index: number): boolean {
    return index < this.#traced;
  }

  #write(index: number, t: number, activity: Activity): void {
    const key = `${activity.state} ${activity.detail}`;
    let doing = this.#activityIndexes.get(key);
    if (doing === undefined) this.#activityIndexes.set(key, (doing = this.activities.push(activity) - 1));
    this.#all[index]?.times.push(t);
    this.#all[index]?.doing.push(doing);
  }
}
