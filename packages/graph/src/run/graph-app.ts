import { type Duration, GrasError, type Node, type Role } from "#core/public";
import { Dag } from "../graph/dag.js";
import type { Graph } from "../graph/graph.js";
import { checkOptions, show } from "../graph/validation.js";
import { applyScheduler } from "../schedule/plan.js";
import type { Costs, Scheduler } from "../schedule/scheduler.js";
import { Coordinator, type Results } from "./coordinator.js";
import { digestOf } from "./digest.js";
import { Dispatch, WorkerState } from "./dispatch.js";
import { FetchTypes, portOf, WORKER } from "./protocol.js";
import { Worker } from "./worker.js";

export interface GraphAppOptions {
  /** With none, a task goes to a worker that is idle, and if it can to the one that has its inputs. */
  readonly scheduler?: Scheduler;
  /** What the scheduler assumes. The default is hosts of 1 Gflop/s on a gigabit LAN. */
  readonly costs?: Pick<Costs, "compute" | "transfer" | "meanTransfer">;
  /** That of the first worker on each host. The default is 4000. */
  readonly port?: number;
  /** How often a task may lose its worker or its inputs before the run fails. The default is 100. */
  readonly attempts?: number;
  /** How long the coordinator waits while no task can run for want of a worker. The default is 10 minutes. */
  readonly patience?: Duration;
  /** Is called in the coordinator, once every task has ended. */
  readonly done?: (results: Results, node: Node) => unknown;
}

export type GraphApp = Readonly<{ coordinator: Role<Results>; worker: Role<void> }>;

const lanSeconds: Required<Costs>["meanTransfer"] = ({ bytes }) => 1e-3 + (bytes ?? 0) / 125e6;

const LAN: Required<GraphAppOptions>["costs"] = {
  compute: ({ flops }) => flops / 1e9,
  transfer: (edge, from, to) => (from === to ? 0 : lanSeconds(edge)),
  meanTransfer: lanSeconds,
};

/** The application that runs a graph: one coordinator, and any number of workers. */
export function graphApp(tasksAndEdges: Graph, options: GraphAppOptions = {}): GraphApp {
  checkAppOptions(options);
  const { graph } = new Dag(tasksAndEdges, () => undefined);
  const { port = 4000, attempts = 100, patience = "10min" } = options;

  return {
    worker: (node) => new Worker(node, graph).serve(portOf(node.props, node.ordinal, port)),

    async coordinator(node, args) {
      const { workers, mortal } = findWorkers(node, args, port);
      const costs = costsOf(workers, options.costs ?? LAN);
      checkHosts(graph, costs.hosts);
      const planned = await applyScheduler(graph, options.scheduler, costs);
      checkHosts(planned.graph, costs.hosts);
      const dispatch = new Dispatch(planned.graph, workers, costs, planned.dynamic, () => node.now());
      const settings = { types: new FetchTypes(graph), digest: digestOf(graph), attempts, patience };
      const results = await new Coordinator(node, workers, dispatch, settings).run(mortal);
      await options.done?.(results, node);
      return results;
    },
  };
}

/** A wrong `done` would otherwise show only once the whole graph had run. */
function checkAppOptions(options: GraphAppOptions): void {
  checkOptions("graphApp", options, ["scheduler", "costs", "port", "attempts", "patience", "done"]);
  const { costs = LAN, port, attempts, done } = options;
  const { compute, transfer } = Object(costs) as Partial<Costs>;
  if (typeof compute !== "function" || typeof transfer !== "function") {
    throw badOption("costs", "{ compute(task, host), transfer(edge, from, to) }", costs);
  }
  if (port !== undefined && !Number.isInteger(port)) throw badOption("port", "a whole number", port);
  if (attempts !== undefined && !(attempts >= 1)) throw badOption("attempts", "1 or more", attempts);
  if (done !== undefined && typeof done !== "function") throw badOption("done", "a function", done);
}

function badOption(name: string, expected: string, value: unknown): GrasError {
  return new GrasError("INVALID_ARGUMENT", `${name}: expected ${expected}, got ${show(value)}`);
}

/** Those that the arguments name, or else those of the deployment. Of these, the `mortal` ones are no daemons. */
function findWorkers(node: Node, args: readonly string[], port: number): Record<"workers" | "mortal", WorkerState[]> {
  if (args.length > 0) {
    const addresses = new Set(args.map((text) => (/:\d+$/.test(text) ? text : `${text}:${port}`)));
    return { workers: [...addresses].map((each) => new WorkerState(each.replace(/:\d+$/, ""), each)), mortal: [] };
  }
  const counts = new Map<string, number>();
  const entries = node.deployment.filter(({ role }) => role === WORKER);
  const workers = entries.map(({ host, props }) => {
    const ordinal = counts.get(host) ?? 0;
    counts.set(host, ordinal + 1);
    return new WorkerState(host, `${host}:${portOf(props, ordinal, port)}`);
  });
  if (workers.length > 0) return { workers, mortal: workers.filter((_, index) => !entries[index]?.daemon) };
  const remedy = `Deploy the role "${WORKER}", or give the coordinator their addresses as its arguments.`;
  throw new GrasError("INVALID_DEPLOYMENT", `the graph has no worker. ${remedy}`);
}

/** Each worker is one core of its host. */
function costsOf(workers: readonly WorkerState[], assumed: Required<GraphAppOptions>["costs"]): Costs {
  const cores = new Map<string, number>();
  for (const { host } of workers) cores.set(host, (cores.get(host) ?? 0) + 1);
  return {
    hosts: [...cores.keys()],
    cores: (host) => cores.get(host) ?? 1,
    compute: assumed.compute.bind(assumed),
    transfer: assumed.transfer.bind(assumed),
    meanTransfer: assumed.meanTransfer?.bind(assumed),
  };
}

function checkHosts({ tasks }: Graph, hosts: readonly string[]): void {
  const known = new Set(hosts);
  const stray = tasks.find(({ host }) => host !== undefined && !known.has(host));
  if (!stray) return;
  const cause = `task ${JSON.stringify(stray.id)} is for the host ${JSON.stringify(stray.host)}, which has no worker`;
  throw new GrasError("UNKNOWN_HOST", `${cause}. Deploy one there, or choose another host.`);
}
