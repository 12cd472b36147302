import type { WorldEvent } from "#core";
import type { Fault } from "./data.js";

/** For each kind of event that puts an end to faults, the kinds that it ends. */
const REPAIRS = new Map([
  ["restart", ["crash"]],
  ["resume", ["pause"]],
  ["release", ["hold"]],
  ["heal", ["partition", "slow"]],
  ["link-on", []],
]);

/** Pairs faults with their repairs. */
export class Faults {
  readonly all: Fault[] = [];
  readonly #open = new Set<Fault>();

  constructor(private readonly end: number) {}

  add({ t, kind, hosts, text }: Extract<WorldEvent, { e: "fault" }>, order: number): void {
    const ends = REPAIRS.get(kind);
    // Network trouble may be lifted piecemeal, so it is only given a length once one repair has ended it all.
    const until = kind === "crash" || kind === "pause" ? this.end : t;
    const fault = { t, until, kind, hosts, text, isRepair: ends !== undefined, order };
    this.all.push(fault);
    if ([...REPAIRS.values()].flat().includes(kind)) this.#open.add(fault);
    if (!ends) return;
    for (const open of this.#open) {
      const isCovered = hosts.length === 0 || open.hosts.every((host) => hosts.includes(host));
      if (!ends.includes(open.kind) || !isCovered) continue;
      open.until = t;
      this.#open.delete(open);
    }
  }
}
