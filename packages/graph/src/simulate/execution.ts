import { GrasError } from "#core";
import { type Host, type NetworkModel, type Platform, quote } from "#model";
import { type Arc, Dag, type Vertex } from "../graph/dag.js";
import { carriesData, type Graph, type Task } from "../graph/graph.js";
import { type Placer, ReadyQueue } from "../schedule/ready-queue.js";
import type { Costs, DynamicScheduler, SchedulerState } from "../schedule/scheduler.js";
import { Activities } from "./activities.js";
import { findHost } from "./platform-costs.js";

/** What is known of one task. A time that has not come is NaN. */
export class Progress {
  start = NaN;
  end = NaN;
  /** When a dynamic scheduler placed it. Its inputs leave no sooner. */
  placedAt = 0;
  /** Of the edges into it: how many come from tasks that have ended, and how many have ended themselves. */
  released = 0;
  arrived = 0;
  /** The task that it waited for last. */
  cause: Job | undefined = undefined;

  constructor(public host: Host | undefined) {}
}

export type Job = Vertex<Progress>;
export type Dependency = Arc<Progress>;

/** One simulation of a graph, by SimGrid's rules: a task starts when its edges have ended, and nothing queues. */
export class Execution implements Placer<Progress> {
  readonly dag: Dag<Progress>;
  readonly activities: Activities<Job | Dependency>;
  /** By the index of the edge, when it ended. One that was no transfer has NaN. */
  readonly arrivals: Float64Array;
  /** The task that ended last. */
  private last: Job | undefined = undefined;
  private readonly ready: ReadyQueue<Progress> | undefined;
  private readonly loads = new Map<string, number>();
  /** The pure dependencies between two tasks that a transfer joins too. */
  private readonly redundant = new Set<Dependency>();
  private endedCount = 0;
  private transferCount = 0;
  private runningCount = 0;

  constructor(
    graph: Graph,
    private readonly platform: Platform,
    model: NetworkModel,
    private readonly costs: Costs,
    scheduler: DynamicScheduler | undefined,
  ) {
    this.ready = scheduler && new ReadyQueue(scheduler, this);
    this.dag = new Dag(graph, (task) => new Progress(this.hostNamedBy(task)));
    this.activities = new Activities(platform, model, describe);
    this.arrivals = new Float64Array(this.dag.arcs.length).fill(NaN);
    for (const job of this.dag.vertices) {
      if (job.state.host !== undefined) this.addLoad(job.state.host, 1);
      else if (!scheduler || costs.hosts.length === 0) {
        const remedy = scheduler ? "Give a platform, or hosts" : 'Give it one, or give a scheduler such as "heft"';
        throw new GrasError("INVALID_ARGUMENT", `task ${quote(job.task.id)} has no host. ${remedy}.`);
      }
      this.findRedundant(job);
    }
  }

  run(): void {
    const { activities, dag, ready } = this;
    const onEnd = (subject: Job | Dependency): void => ("task" in subject ? this.end(subject) : this.land(subject));
    for (const job of dag.vertices) {
      if (job.incoming.length > 0) continue;
      if (job.state.host === undefined) ready?.add(job);
      else this.start(job);
    }
    let offeredAfter = -1;
    do {
      activities.drain(onEnd);
      if (this.endedCount === dag.vertices.length) return;
      if (offeredAfter < this.endedCount || !this.isBusy()) ready?.offer();
      offeredAfter = this.endedCount;
    } while (activities.advance());
    const stuck = dag.sorted.find(({ state }) => Number.isNaN(state.end)) as Job;
    const cause = Number.isNaN(stuck.state.start) ? "a link for its inputs has no bandwidth" : "its host has no speed";
    throw new GrasError("DEADLOCK", `${describe(stuck)} never ends: ${cause}. Check the platform's profiles.`);
  }

  /** From the first task to the one that ended last, each being what the next waited for longest. */
  criticalPath(): Job[] {
    const path = [];
    for (let job = this.last; job; job = job.state.cause) path.push(job);
    return path.reverse();
  }

  state(): Omit<SchedulerState, "inputs"> {
    const { costs } = this;
    return { now: this.activities.now, hosts: costs.hosts, costs, load: (host) => this.loads.get(host) ?? 0 };
  }

  hostOf({ state }: Job): string {
    return (state.host as Host).name;
  }

  isBusy(): boolean {
    return this.runningCount + this.transferCount > 0;
  }

  place(job: Job, host: string): void {
    const { state, incoming } = job;
    state.host = findHost(this.platform, host);
    state.placedAt = this.activities.now;
    // If it was put off, it waited for that task's end more than for any of its inputs.
    if (incoming.reduce((ready, { from }) => Math.max(ready, from.state.end), 0) < state.placedAt)
      state.cause = this.last;
    this.addLoad(state.host, 1);
    if (incoming.length === 0) this.start(job);
    for (const dependency of incoming) this.send(dependency);
  }

  private start(job: Job): void {
    job.state.start = this.activities.now;
    this.runningCount++;
    this.activities.compute(job, job.state.host as Host, job.task.flops);
  }

  private end(job: Job): void {
    job.state.end = this.activities.now;
    this.last = job;
    this.endedCount++;
    this.runningCount--;
    this.addLoad(job.state.host as Host, -1);
    for (const dependency of job.outgoing) {
      const { to } = dependency;
      if (to.state.host !== undefined) this.send(dependency);
      else if (++to.state.released === to.incoming.length) this.ready?.add(to);
    }
  }

  /** A pure dependency between two hosts costs what the message would that a real run needs for it. */
  private send(dependency: Dependency): void {
    const { edge, from, to } = dependency;
    const [source, target] = [from.state.host as Host, to.state.host as Host];
    if (!carriesData(edge) && (source === target || this.redundant.has(dependency))) return this.arrive(dependency);
    this.transferCount++;
    this.activities.transfer(dependency, source, target, edge.bytes ?? 0);
  }

  private land(dependency: Dependency): void {
    this.transferCount--;
    this.arrivals[dependency.index] = this.activities.now;
    this.arrive(dependency);
  }

  private arrive({ from, to }: Dependency): void {
    const { state, incoming, task } = to;
    if (++state.arrived < incoming.length) return;
    // Where a dynamic scheduler sent all the inputs together, what counts is the source that ended last.
    state.cause ??= task.host === undefined ? incoming.reduce(endedLater).from : from;
    this.start(to);
  }

  private findRedundant({ incoming }: Job): void {
    if (incoming.every(({ edge }) => carriesData(edge))) return;
    const senders = new Set(incoming.filter(({ edge }) => carriesData(edge)).map(({ from }) => from));
    for (const each of incoming) if (!carriesData(each.edge) && senders.has(each.from)) this.redundant.add(each);
  }

  private addLoad({ name }: Host, change: number): void {
    if (this.ready !== undefined) this.loads.set(name, (this.loads.get(name) ?? 0) + change);
  }

  private hostNamedBy({ id, host }: Task): Host | undefined {
    if (host === undefined) return undefined;
    return this.platform.host(host) ?? findHost(this.platform, host, `task ${quote(id)}: `);
  }
}

function endedLater(a: Dependency, b: Dependency): Dependency {
  return b.from.state.end > a.from.state.end ? b : a;
}

function describe(subject: Job | Dependency): string {
  if ("task" in subject) return `task ${quote(subject.task.id)}`;
  return `the transfer from task ${quote(subject.edge.from)} to task ${quote(subject.edge.to)}`;
}
