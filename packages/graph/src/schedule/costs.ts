import { GrasError, invalid } from "#core";
import { quote } from "#model";
import type { Edge, Task } from "../graph/graph.js";
import type { Costs } from "./scheduler.js";

/** A user's costs with their defaults, and with each answer checked: a NaN would silently spoil a schedule. */
export class CheckedCosts implements Required<Costs> {
  readonly hosts: readonly string[];

  constructor(private readonly costs: Costs) {
    const { hosts, compute, transfer } = (costs as Partial<Costs> | undefined) ?? {};
    if (!Array.isArray(hosts) || typeof compute !== "function" || typeof transfer !== "function") {
      throw invalid("costs", "{ hosts, compute(task, host), transfer(edge, from, to) }", costs);
    }
    this.hosts = costs.hosts;
  }

  /** The hosts that a task may go to. */
  hostsFor({ id, host }: Task): readonly string[] {
    if (host !== undefined) return [host];
    if (this.hosts.length > 0) return this.hosts;
    throw new GrasError("INVALID_ARGUMENT", `there is no host for task ${quote(id)}. Give a platform, or hosts.`);
  }

  compute(task: Task, host: string): number {
    const seconds = this.costs.compute(task, host);
    if (seconds >= 0 && seconds < Infinity) return seconds;
    throw invalid(`the cost of task ${quote(task.id)} on ${quote(host)}`, "finite seconds, 0 or more", seconds);
  }

  transfer(edge: Edge, from: string, to: string): number {
    return checkTransfer(this.costs.transfer(edge, from, to), edge);
  }

  cores(host: string): number {
    const cores = this.costs.cores?.(host) ?? 1;
    if (Number.isInteger(cores) && cores > 0) return cores;
    throw invalid(`the cores of ${quote(host)}`, "a whole number, 1 or more", cores);
  }

  meanCompute(task: Task): number {
    const hosts = this.hostsFor(task);
    return hosts.reduce((sum, host) => sum + this.compute(task, host), 0) / hosts.length;
  }

  meanTransfer(edge: Edge): number {
    if (this.costs.meanTransfer) return checkTransfer(this.costs.meanTransfer(edge), edge);
    return meanOverPairs(this.hosts, (from, to) => this.transfer(edge, from, to));
  }
}

/** Over the pairs of different hosts for which the value is finite. */
export function meanOverPairs(hosts: readonly string[], valueOf: (from: string, to: string) => number): number {
  let [sum, count] = [0, 0];
  for (const from of hosts) {
    for (const to of hosts) {
      const value = from === to ? Infinity : valueOf(from, to);
      if (value < Infinity) [sum, count] = [sum + value, count + 1];
    }
  }
  return count > 0 ? sum / count : 0;
}

function checkTransfer(seconds: number, { from, to }: Edge): number {
  if (seconds >= 0) return seconds;
  throw invalid(`the cost of the edge from ${quote(from)} to ${quote(to)}`, "seconds, 0 or more", seconds);
}
