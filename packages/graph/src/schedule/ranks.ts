// The ranks of Topcuoglu, Hariri and Wu (2002), by the index of each task.
import type { Dag } from "../graph/dag.js";
import type { CheckedCosts } from "./costs.js";

/** The mean time from the start of each task to the end of the graph. */
export function upwardRanks(dag: Dag<unknown>, costs: CheckedCosts): number[] {
  const ranks = dag.vertices.map(() => 0);
  for (const { index, task, outgoing } of dag.sorted.toReversed()) {
    let rest = 0;
    for (const { edge, to } of outgoing) rest = Math.max(rest, costs.meanTransfer(edge) + (ranks[to.index] as number));
    ranks[index] = costs.meanCompute(task) + rest;
  }
  return ranks;
}

/** The mean time from the start of the graph to the start of each task. */
export function downwardRanks(dag: Dag<unknown>, costs: CheckedCosts): number[] {
  const ranks = dag.vertices.map(() => 0);
  for (const { index, task, outgoing } of dag.sorted) {
    const end = (ranks[index] as number) + costs.meanCompute(task);
    for (const { edge, to } of outgoing) {
      ranks[to.index] = Math.max(ranks[to.index] as number, end + costs.meanTransfer(edge));
    }
  }
  return ranks;
}

/** Two sums that differ only by rounding are a tie, which the order of the graph decides. */
export function rounded(rank: number): number {
  return Number(rank.toPrecision(12));
}
