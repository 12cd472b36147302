import { defaultPlatform, loadPlatform, type Platform, resolveConfig } from "#model";
import type { Graph } from "../graph/graph.js";
import { checkOptions } from "../graph/validation.js";
import { applyScheduler } from "../schedule/plan.js";
import type { Scheduler } from "../schedule/scheduler.js";
import { Execution } from "./execution.js";
import { runTraced } from "./gantt.js";
import { type CostOptions, platformCosts } from "./platform-costs.js";

export interface SimulateGraphOptions extends CostOptions {
  /** A platform, or its file. With none, any host name exists, on a gigabit LAN. */
  readonly platform?: Platform | string | URL;
  /** Places the tasks that have no host. */
  readonly scheduler?: Scheduler;
  /** A file to write the trace to. */
  readonly trace?: string;
}

export interface GraphResult {
  /** When the last task ends, in seconds. */
  readonly makespan: number;
  /** In the order of the graph. */
  readonly tasks: { readonly id: string; readonly host: string; readonly start: number; readonly end: number }[];
  /** The ids of the task that ends last, of the one that it waited for last, and so on, from first to last. */
  readonly criticalPath: string[];
}

const OPTIONS = ["platform", "config", "hosts", "scheduler", "trace"];

/** Says when each task would run. It calls no task's function. */
export async function simulateGraph(graph: Graph, options: SimulateGraphOptions = {}): Promise<GraphResult> {
  checkOptions("simulateGraph", options, OPTIONS);
  const { platform: given = defaultPlatform(), config = {}, scheduler, trace } = options;
  const platform = typeof given === "string" || given instanceof URL ? await loadPlatform(given) : given;
  const costs = platformCosts(platform, options);
  const planned = await applyScheduler(graph, scheduler, costs);
  const model = resolveConfig(platform.config, config);
  const execution = new Execution(planned.graph, platform, model, costs, planned.dynamic);
  if (trace === undefined) execution.run();
  else runTraced(execution, trace);
  return {
    makespan: execution.activities.now,
    tasks: execution.dag.vertices.map((job) => {
      const { start, end } = job.state;
      return { id: job.task.id, host: execution.hostOf(job), start, end };
    }),
    criticalPath: execution.criticalPath().map(({ task }) => task.id),
  };
}
