// HEFT and CPOP, from Topcuoglu, Hariri and Wu, IEEE Transactions on Parallel and Distributed Systems 13(3), 2002.
import { PriorityQueue } from "../graph/priority-queue.js";
import { downwardRanks, rounded, upwardRanks } from "./ranks.js";
import type { Planner, Schedule } from "./scheduler.js";
import { type Entry, Timetable } from "./timetable.js";

/** Heterogeneous Earliest Finish Time: takes tasks by falling upward rank, and puts each where it ends first. */
export const heft: Planner<Schedule> = {
  plan(graph, costs) {
    const table = new Timetable(graph, costs);
    return placeByPriority(table, upwardRanks(table.dag, table.costs), ({ task }) => table.costs.hostsFor(task));
  },
};

/** Critical Path On a Processor: keeps the longest path on the host that runs it fastest. */
export const cpop: Planner<Schedule> = {
  plan(graph, costs) {
    const table = new Timetable(graph, costs);
    const upward = upwardRanks(table.dag, table.costs);
    const priorities = downwardRanks(table.dag, table.costs).map((rank, index) => rank + (upward[index] as number));
    const path = longestPath(table, upward).filter(({ task }) => task.host === undefined);
    const timeOn = (host: string): number => path.reduce((sum, { task }) => sum + table.costs.compute(task, host), 0);
    const fastest = greatest(table.costs.hosts, (host) => -timeOn(host));
    const critical = new Set(path);
    return placeByPriority(table, priorities, (entry) =>
      critical.has(entry) && fastest !== undefined ? [fastest] : table.costs.hostsFor(entry.task),
    );
  },
};

/** Only ready tasks are taken, since a task that costs nothing ties with its successor. */
function placeByPriority(
  table: Timetable,
  priorities: readonly number[],
  hostsFor: (entry: Entry) => readonly string[],
): Schedule {
  const ready = new PriorityQueue<Entry>();
  const add = (entry: Entry): void => ready.push(entry, -rounded(priorities[entry.index] as number));
  table.entries.forEach(add);
  for (let entry; (entry = ready.shift());) table.insert(entry, hostsFor(entry)).forEach(add);
  return table.finish();
}

function longestPath({ entries, costs }: Timetable, upward: readonly number[]): Entry[] {
  const rankOf = ({ index }: Entry): number => upward[index] as number;
  const path = [];
  for (let entry = greatest(entries, rankOf); entry;) {
    path.push(entry);
    entry = greatest(entry.outgoing, ({ edge, to }) => costs.meanTransfer(edge) + rankOf(to))?.to;
  }
  return path;
}

/** The first of those that tie. */
function greatest<Item>(items: readonly Item[], valueOf: (item: Item) => number): Item | undefined {
  const values = items.map((item) => rounded(valueOf(item)));
  return items[values.indexOf(values.reduce((most, value) => Math.max(most, value), -Infinity))];
}
