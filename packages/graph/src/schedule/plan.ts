import { GrasError, invalid } from "#core";
import { quote, suggest } from "#model";
import { Dag } from "../graph/dag.js";
import type { Edge, Graph } from "../graph/graph.js";
import { show } from "../graph/validation.js";
import { cpop, heft } from "./heft.js";
import { minMin } from "./min-min.js";
import { roundRobin } from "./round-robin.js";
import type { Costs, DynamicScheduler, Placement, Plan, Planner, Scheduler, SchedulerName } from "./scheduler.js";

const PLANNERS: Readonly<Record<SchedulerName, Planner>> = { heft, cpop, "min-min": minMin, "round-robin": roundRobin };

export const SCHEDULER_NAMES = Object.keys(PLANNERS) as readonly SchedulerName[];

/** Takes a name in any letter case, with or without its hyphen. */
export function schedulerNamed(text: string): SchedulerName {
  const letters = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, "");
  const name = SCHEDULER_NAMES.find((known) => letters(known) === letters(text));
  if (name !== undefined) return name;
  throw new GrasError("INVALID_ARGUMENT", `unknown scheduler ${quote(text)}. ${suggest(text, SCHEDULER_NAMES)}`);
}

/** Does what a scheduler does in advance. A plan becomes the tasks' hosts, and its order pure dependencies. */
export async function applyScheduler(
  graph: Graph,
  scheduler: Scheduler | undefined,
  costs: Costs,
): Promise<{ readonly graph: Graph; readonly dynamic?: DynamicScheduler }> {
  if (scheduler === undefined) return { graph };
  if (typeof scheduler === "function") return { graph, dynamic: scheduler };
  const dag = new Dag<{ placement?: Placement }>(graph, () => ({}));
  const chosen = typeof scheduler === "string" ? PLANNERS[schedulerNamed(scheduler)] : scheduler;
  const { edges } = dag.graph;
  const order: Edge[] = [];
  for (const placement of placementsOf(isPlanner(chosen) ? await chosen.plan(dag.graph, costs) : chosen)) {
    const { id, host, after } = placement;
    const vertex = dag.find(id);
    if (!vertex) throw badPlan(`places the unknown task ${quote(id)}. ${dag.suggest(id)}`);
    if (vertex.state.placement) throw badPlan(`places task ${quote(id)} twice. Keep one.`);
    if ((vertex.task.host ?? host) !== host) {
      throw badPlan(`puts task ${quote(id)} on ${quote(host)}, but the task names another host. Remove one of them.`);
    }
    vertex.state.placement = placement;
    if (after === undefined) continue;
    if (!dag.find(after))
      throw badPlan(
        `puts task ${quote(id)} after ${show(after)}, which is no task. Give a task's id, or leave it out.`,
      );
    order.push({ from: after, to: id });
  }
  const tasks = dag.vertices.map(({ task, state }) => {
    const host = state.placement?.host ?? task.host;
    if (host === undefined) throw badPlan(`leaves out task ${quote(task.id)}. Give every task a host.`);
    return { ...task, host };
  });
  return { graph: { tasks, edges: edges.concat(order) } };
}

function isPlanner(scheduler: Planner | Plan): scheduler is Planner {
  return typeof (scheduler as Partial<Planner> | null)?.plan === "function";
}

function placementsOf(plan: unknown): readonly Placement[] {
  const list = Array.isArray(plan) ? plan : (plan as { tasks?: unknown } | null | undefined)?.tasks;
  if (!Array.isArray(list)) {
    throw invalid("scheduler", "a name, a function, a plan as in [{ id, host }], or { plan } that returns one", plan);
  }
  for (const placement of list as (Partial<Placement> | null | undefined)[]) {
    if (typeof placement?.id !== "string" || typeof placement.host !== "string") {
      throw invalid("the plan", "{ id, host } for each task", placement);
    }
  }
  return list as Placement[];
}

function badPlan(fault: string): GrasError {
  return new GrasError("INVALID_ARGUMENT", `the plan ${fault}`);
}
