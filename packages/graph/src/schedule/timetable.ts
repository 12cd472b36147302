import { GrasError } from "#core";
import { quote } from "#model";
import { Dag, type Vertex } from "../graph/dag.js";
import type { Graph } from "../graph/graph.js";
import { CheckedCosts } from "./costs.js";
import { IdleTimes } from "./idle-times.js";
import type { Costs, Schedule } from "./scheduler.js";

interface Slot {
  host: string;
  start: number;
  end: number;
  after: string | undefined;
  /** How many of the edges into it come from tasks that have been placed. */
  placedInputs: number;
}

export type Entry = Vertex<Slot>;

export class Core {
  readonly idle = new IdleTimes();
  readonly entries: Entry[] = [];
  /** When its last task ends. */
  free = 0;

  constructor(readonly host: string) {}
}

/** The schedule that a list scheduler fills. A core runs one task at a time, and transfers do not slow each other. */
export class Timetable {
  readonly dag: Dag<Slot>;
  readonly costs: CheckedCosts;
  readonly #cores = new Map<string, Core[]>();
  readonly #placed: Entry[] = [];

  constructor(graph: Graph, costs: Costs) {
    this.dag = new Dag<Slot>(graph, () => ({ host: "", start: NaN, end: NaN, after: undefined, placedInputs: 0 }));
    this.costs = new CheckedCosts(costs);
  }

  /** The tasks that depend on no other. */
  get entries(): Entry[] {
    return this.dag.vertices.filter(({ incoming }) => incoming.length === 0);
  }

  /** Those that have a task, and one more if the host has it, since all the unused ones are alike. */
  coresOf(host: string): Core[] {
    let cores = this.#cores.get(host);
    if (!cores) this.#cores.set(host, (cores = [new Core(host)]));
    return cores;
  }

  /** When the last input of a task would reach the host. It may stop at any time past `limit`. */
  inputsReady({ incoming }: Entry, host: string, limit = Infinity): number {
    let ready = 0;
    for (const { edge, from } of incoming) {
      ready = Math.max(ready, from.state.end + this.costs.transfer(edge, from.state.host, host));
      if (ready > limit) break;
    }
    return ready;
  }

  /** Puts a task where it ends first, in a gap if one is long enough. Returns the tasks that this makes ready. */
  insert(entry: Entry, hosts: readonly string[]): Entry[] {
    let best: Core | undefined;
    let [bestStart, bestEnd] = [Infinity, Infinity];
    for (const host of hosts) {
      const duration = this.costs.compute(entry.task, host);
      const ready = this.inputsReady(entry, host, bestEnd);
      if (ready + duration >= bestEnd) continue;
      for (const core of this.coresOf(host)) {
        const start = ready + duration > ready ? core.idle.earliest(ready, duration) : ready;
        if (start + duration < bestEnd) [best, bestStart, bestEnd] = [core, start, start + duration];
      }
    }
    if (!best) throw unreachable(entry);
    return this.place(entry, best, bestStart, bestEnd);
  }

  /** Returns the tasks that this makes ready. */
  place(entry: Entry, core: Core, start: number, end: number): Entry[] {
    const { host } = core;
    Object.assign(entry.state, { host, start, end });
    this.#placed.push(entry);
    // A task that takes no time waits for no core.
    if (end > start) {
      const cores = this.coresOf(host);
      if (core.entries.length === 0 && cores.length < this.costs.cores(host)) cores.push(new Core(host));
      core.entries.push(entry);
      core.idle.reserve(start, end);
      core.free = Math.max(core.free, end);
    }
    return entry.outgoing.map(({ to }) => to).filter((to) => ++to.state.placedInputs === to.incoming.length);
  }

  finish(): Schedule {
    for (const { entries } of [...this.#cores.values()].flat()) {
      entries.sort((a, b) => a.state.start - b.state.start);
      entries.forEach(({ state }, position) => (state.after = entries[position - 1]?.task.id));
    }
    return {
      makespan: this.#placed.reduce((latest, { state }) => Math.max(latest, state.end), 0),
      tasks: this.#placed.map(({ task: { id }, state: { host, start, end, after } }) =>
        after === undefined ? { id, host, start, end } : { id, host, start, end, after },
      ),
    };
  }
}

export function unreachable({ task }: Entry): GrasError {
  return new GrasError(
    "NO_ROUTE",
    `no host for task ${quote(task.id)} has a route from those of all its inputs. Choose hosts that reach each other.`,
  );
}
