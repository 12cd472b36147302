import type { Vertex } from "../graph/dag.js";
import type { Graph } from "../graph/graph.js";
import { PriorityQueue } from "../graph/priority-queue.js";
import { CheckedCosts } from "../schedule/costs.js";
import { upwardRanks } from "../schedule/ranks.js";
import { type Placer, ReadyQueue } from "../schedule/ready-queue.js";
import type { Costs, DynamicScheduler, SchedulerState } from "../schedule/scheduler.js";
import { Lineage, type Status } from "./lineage.js";

/** What the coordinator knows of a worker. */
export class WorkerState {
  /** A worker is `awaited` until it has first answered, or failed to. */
  status: "awaited" | "idle" | "busy" | "lost" = "awaited";
  /** The tasks whose outputs it keeps. */
  readonly kept = new Set<Job>();

  constructor(
    readonly host: string,
    readonly address: string,
  ) {}
}

export type Job = Vertex<Status<WorkerState>>;

/** The workers of one host, and the ready tasks that are meant for it. */
interface Site {
  readonly workers: WorkerState[];
  readonly queue: PriorityQueue<Job>;
}

/** Decides which worker runs which task. Tasks that are ready wait by their upward rank, the highest first. */
export class Dispatch implements Placer<Status<WorkerState>> {
  readonly lineage: Lineage<WorkerState>;
  readonly #sites = new Map<string, Site>();
  /** The ready tasks that any worker may take. */
  readonly #anywhere = new PriorityQueue<Job>();
  readonly #unplaced: ReadyQueue<Status<WorkerState>> | undefined;
  /** In a queue or on a worker. */
  readonly #active = new Set<Job>();
  readonly #lastHosts = new Map<Job, string>();
  readonly #ranks: readonly number[];

  constructor(
    graph: Graph,
    private readonly workers: readonly WorkerState[],
    private readonly costs: Costs,
    scheduler: DynamicScheduler | undefined,
    private readonly now: () => number,
  ) {
    for (const worker of workers) {
      const site = this.#sites.get(worker.host) ?? { workers: [], queue: new PriorityQueue<Job>() };
      this.#sites.set(worker.host, site);
      site.workers.push(worker);
    }
    this.#unplaced = scheduler && new ReadyQueue(scheduler, this);
    this.lineage = new Lineage(graph, (job) => this.#enqueue(job));
    this.#ranks = upwardRanks(this.lineage.dag, new CheckedCosts(costs));
    for (const job of this.lineage.dag.vertices) this.#enqueue(job);
  }

  /** Pairs idle workers with ready tasks. Each pair is to be settled with `ended` or `interrupted`. */
  *assign(): Generator<[Job, WorkerState]> {
    const { size } = this.#active;
    this.#unplaced?.offer();
    const idle = new Set(this.workers.filter(({ status }) => status === "idle"));
    const take = (job: Job, worker: WorkerState): [Job, WorkerState] => {
      idle.delete(worker);
      worker.status = "busy";
      return [job, worker];
    };
    for (const worker of idle) {
      const job = this.#next(this.#siteOf(worker.host).queue);
      if (job) yield take(job, worker);
    }
    for (let job; idle.size > 0 && (job = this.#next(this.#anywhere));) yield take(job, nearest(job, idle));
    // The scheduler may have put a task off for one that has now left its queue unrun.
    if (this.#unplaced && this.#active.size < size) yield* this.assign();
  }

  /** Returns the tasks whose outputs are no longer needed, each with the worker that keeps them. */
  ended(job: Job, worker: WorkerState): [Job, WorkerState][] {
    this.#active.delete(job);
    this.#lastHosts.set(job, worker.host);
    worker.kept.add(job);
    const released = this.lineage.ended(job, worker);
    for (const [each, holder] of released) holder.kept.delete(each);
    return released;
  }

  interrupted(job: Job): void {
    this.#active.delete(job);
    this.#enqueue(job);
  }

  outputsLost(jobs: readonly Job[]): void {
    for (const job of jobs) job.state.holder?.kept.delete(job);
    this.lineage.lost(jobs);
  }

  workerLost(worker: WorkerState): void {
    worker.status = "lost";
    this.outputsLost([...worker.kept]);
    const site = this.#siteOf(worker.host);
    for (let job; !isAlive(site) && (job = site.queue.shift());) this.interrupted(job);
  }

  state(): Omit<SchedulerState, "inputs"> {
    const hosts = [...this.#sites].filter(([, site]) => isAlive(site)).map(([host]) => host);
    const load = (host: string): number => {
      const site = this.#sites.get(host);
      return site ? site.queue.size + site.workers.filter(({ status }) => status === "busy").length : 0;
    };
    return { now: this.now(), hosts, costs: this.costs, load };
  }

  hostOf(job: Job): string {
    return this.#lastHosts.get(job) as string;
  }

  isBusy(): boolean {
    const hasWork = ({ status, host }: WorkerState): boolean => status === "busy" || this.#siteOf(host).queue.size > 0;
    // The scheduler may be waiting for a host that has been lost.
    return this.workers.some((worker) => hasWork(worker) || worker.status === "lost");
  }

  place(job: Job, host: string): void {
    this.#siteOf(host).queue.push(job, -(this.#ranks[job.index] as number));
  }

  #enqueue(job: Job): void {
    if (this.#active.has(job) || !this.lineage.isReady(job)) return;
    this.#active.add(job);
    const { host } = job.task;
    if (host !== undefined && isAlive(this.#siteOf(host))) this.place(job, host);
    else if (this.#unplaced) this.#unplaced.add(job);
    else this.#anywhere.push(job, -(this.#ranks[job.index] as number));
  }

  /** A task whose input was lost while it waited comes back once that has been made again. */
  #next(queue: PriorityQueue<Job>): Job | undefined {
    for (let job; (job = queue.shift());) {
      if (this.lineage.isReady(job)) return job;
      this.#active.delete(job);
    }
    return undefined;
  }

  #siteOf(host: string): Site {
    return this.#sites.get(host) as Site;
  }
}

function isAlive({ workers }: Site): boolean {
  return workers.some(({ status }) => status !== "lost");
}

/** The one that keeps the most of a task's inputs. */
function nearest({ incoming }: Job, idle: ReadonlySet<WorkerState>): WorkerState {
  const [first] = idle;
  const weights = new Map<WorkerState, number>();
  let best = first as WorkerState;
  for (const { edge, from } of incoming) {
    const { holder } = from.state;
    if (!holder || !idle.has(holder)) continue;
    // An input whose size is not known counts too.
    const weight = (weights.get(holder) ?? 0) + (edge.bytes ?? -1) + 1;
    if (weight > (weights.get(best) ?? 0)) best = holder;
    weights.set(holder, weight);
  }
  return best;
}
