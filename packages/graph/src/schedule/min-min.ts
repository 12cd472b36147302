import { GrasError } from "#core";
import { PriorityQueue } from "../graph/priority-queue.js";
import type { Planner, Schedule } from "./scheduler.js";
import { type Core, type Entry, Timetable, unreachable } from "./timetable.js";

/** Pairs of a ready task and a host, at 16 bytes each. */
const MAX_CANDIDATES = 50_000_000;

/** Of all the ready tasks and all the hosts, takes the pair that ends first. */
export const minMin: Planner<Schedule> = {
  plan(graph, costs) {
    const table = new Timetable(graph, costs);
    const hosts = new Map(table.costs.hosts.map((host) => [host, new Candidates(table, host)]));
    const ready = new Set<Entry>();
    const add = (entry: Entry): void => {
      if (ready.add(entry).size * hosts.size > MAX_CANDIDATES) {
        const cause = `min-min would weigh more than ${MAX_CANDIDATES} pairs of a ready task and a host`;
        throw new GrasError("INVALID_ARGUMENT", `${cause}. Give it fewer hosts, or use another scheduler.`);
      }
      for (const host of table.costs.hostsFor(entry.task)) {
        if (!hosts.has(host)) hosts.set(host, new Candidates(table, host));
        hosts.get(host)?.add(entry);
      }
    };
    table.entries.forEach(add);
    while (ready.size > 0) {
      let best: Choice | undefined;
      for (const candidates of hosts.values()) best = better(best, candidates.best());
      if (!best || best.end === Infinity) throw unreachable([...ready][0] as Entry);
      ready.delete(best.entry);
      hosts.get(best.host)?.place(best.entry).forEach(add);
    }
    return table.finish();
  },
};

interface Choice {
  readonly entry: Entry;
  readonly host: string;
  readonly end: number;
}

function better(a: Choice | undefined, b: Choice | undefined): Choice | undefined {
  if (!a || !b) return a ?? b;
  return b.end < a.end || (b.end === a.end && b.entry.index < a.entry.index) ? b : a;
}

/**
 * The ready tasks as one host sees them. A task ends at max(inputs ready, core free) + duration, so each is kept by
 * whichever sum applies to it, and a step need not look at them all.
 */
class Candidates {
  /** Those whose inputs may come after a core is free, by when they would end. */
  readonly #awaitingInputs = new PriorityQueue<Entry>();
  /** Those that wait only for a core, by duration. */
  readonly #awaitingCore = new PriorityQueue<Entry>();
  /** When the first of its cores is free. */
  #free = 0;

  constructor(
    private readonly table: Timetable,
    private readonly host: string,
  ) {}

  add(entry: Entry): void {
    this.#awaitingInputs.push(entry, this.table.inputsReady(entry, this.host) + this.#durationOf(entry));
  }

  best(): Choice | undefined {
    const free = this.#free;
    for (let entry; (entry = firstUnplaced(this.#awaitingInputs));) {
      const duration = this.#durationOf(entry);
      if (this.#awaitingInputs.firstKey > free + duration) break;
      this.#awaitingInputs.shift();
      this.#awaitingCore.push(entry, duration);
    }
    return better(this.#firstOf(this.#awaitingInputs, 0), this.#firstOf(this.#awaitingCore, free));
  }

  /** Returns the tasks that this makes ready. */
  place(entry: Entry): Entry[] {
    const start = Math.max(this.#free, this.table.inputsReady(entry, this.host));
    const cores = this.table.coresOf(this.host);
    const core = cores.find(({ free }) => free <= start) as Core;
    const ready = this.table.place(entry, core, start, start + this.#durationOf(entry));
    this.#free = cores.reduce((first, { free }) => Math.min(first, free), Infinity);
    return ready;
  }

  #firstOf(queue: PriorityQueue<Entry>, offset: number): Choice | undefined {
    const entry = firstUnplaced(queue);
    return entry && { entry, host: this.host, end: offset + queue.firstKey };
  }

  #durationOf({ task }: Entry): number {
    return this.table.costs.compute(task, this.host);
  }
}

function firstUnplaced(queue: PriorityQueue<Entry>): Entry | undefined {
  while (queue.first && !Number.isNaN(queue.first.state.end)) queue.shift();
  return queue.first;
}
