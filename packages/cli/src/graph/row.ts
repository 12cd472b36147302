import type { Costs, GraphResult } from "#graph";

/** What one scheduler made of a graph. */
export interface Row extends GraphResult {
  readonly scheduler: string;
  /** The share of the makespan for which the cores of all the hosts compute, from 0 to 1. */
  readonly utilization: number;
  /** Every host that it could use, and any other that a task names. */
  readonly hosts: readonly { readonly host: string; readonly tasks: number; readonly utilization: number }[];
  readonly trace?: string;
}

type Times = GraphResult["tasks"];

export function rowOf(scheduler: string, result: GraphResult, costs: Required<Costs>): Row {
  const { makespan, criticalPath, tasks } = result;
  const byHost = new Map<string, Times>(costs.hosts.map((host) => [host, []]));
  for (const task of tasks) {
    if (!byHost.has(task.host)) byHost.set(task.host, []);
    byHost.get(task.host)?.push(task);
  }
  let [allBusy, allCores] = [0, 0];
  const hosts = [...byHost].map(([host, own]) => {
    const cores = costs.cores(host);
    const busy = coreSeconds(own, cores);
    [allBusy, allCores] = [allBusy + busy, allCores + cores];
    return { host, tasks: own.length, utilization: busy / (cores * makespan) || 0 };
  });
  return { scheduler, makespan, utilization: allBusy / (allCores * makespan) || 0, criticalPath, hosts, tasks };
}

/** Tasks beyond the number of cores share them, and add nothing. */
function coreSeconds(tasks: Times, cores: number): number {
  const changes = tasks.flatMap(({ start, end }) => [[start, 1] as const, [end, -1] as const]);
  let [total, running, last] = [0, 0, 0];
  for (const [time, change] of changes.sort(([a], [b]) => a - b)) {
    total += Math.min(running, cores) * (time - last);
    [running, last] = [running + change, time];
  }
  return total;
}
