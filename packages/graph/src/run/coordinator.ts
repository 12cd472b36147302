import { type Duration, GrasError, type Infer, type Node, type Peer } from "#core/public";
import { carriesData } from "../graph/graph.js";
import type { Dispatch, Job, WorkerState } from "./dispatch.js";
import { sourcesOf } from "./lineage.js";
import { type FetchTypes, Hello, isLoss, Lost, reasonOf, Release, Run, Stop } from "./protocol.js";

/** The outputs that no task takes, by the id of the task and the name of the output. */
export type Results = Record<string, Record<string, unknown>>;

export interface CoordinatorSettings {
  readonly types: FetchTypes;
  readonly digest: string;
  readonly attempts: number;
  readonly patience: Duration;
}

const REDIAL_SECONDS = 0.1;

/** Hands out the tasks of one run. It holds no data but the results, and takes a lost connection for a lost worker. */
export class Coordinator {
  readonly #peers = new Map<WorkerState, Peer>();
  readonly #results = new Map<Job, Record<string, unknown>>();
  readonly #interruptions = new Map<Job, number>();
  /** Aborts when the run is over, with the error if it has failed. */
  readonly #over = new AbortController();
  /** Set while nothing can run until a worker comes back. */
  #stalled: AbortController | undefined;

  constructor(
    private readonly node: Node,
    private readonly workers: readonly WorkerState[],
    private readonly dispatch: Dispatch,
    private readonly settings: CoordinatorSettings,
  ) {}

  /** @param mortal The workers to stop afterwards. */
  async run(mortal: readonly WorkerState[]): Promise<Results> {
    const { signal } = this.#over;
    const over = new Promise((resolve) => signal.addEventListener("abort", resolve));
    for (const worker of this.workers) this.#spawn(this.#attend(worker));
    this.#advance();
    await over;
    this.#stalled?.abort();
    for (const peer of this.#peers.values()) peer.close();
    await Promise.allSettled(
      mortal.filter(({ status }) => status !== "lost").map(({ address }) => this.node.deliver(address, Stop)),
    );
    if (!this.dispatch.lineage.isComplete) throw signal.reason;
    const results = [...this.#results].sort(([a], [b]) => a.index - b.index);
    return Object.fromEntries(results.map(([{ task }, values]) => [task.id, values]));
  }

  /** Keeps a connection to a worker, and opens a new one whenever it is lost. */
  async #attend(worker: WorkerState): Promise<void> {
    const { node } = this;
    const { signal } = this.#over;
    while (true) {
      let peer;
      try {
        peer = await node.connect(worker.address, { signal });
        if ((await node.call(peer, Hello, undefined, { signal })) !== this.settings.digest) {
          const cause = `the worker at ${worker.address} has another graph`;
          throw new GrasError("INVALID_GRAPH", `${cause}. Every process must build the same tasks and edges.`);
        }
        if (worker.status === "lost") node.log.info(`Reached the worker at ${worker.address}`);
        worker.status = "idle";
        this.#peers.set(worker, peer);
        this.#advance();
        // No worker sends this, so it ends only with the connection.
        await node.receive(Stop, { from: peer, signal });
      } catch (error) {
        if (signal.aborted || !isLoss(error)) throw error;
        this.#lose(worker, error);
      } finally {
        peer?.close();
      }
      await node.sleep(REDIAL_SECONDS, { signal });
    }
  }

  #lose(worker: WorkerState, error: GrasError): void {
    if (worker.status === "lost") return;
    // Which call found it out would only mislead.
    this.node.log.warn(`Lost the worker at ${worker.address}: ${error.message.replace(/^receive.*? failed: /, "")}`);
    this.#peers.delete(worker);
    for (const [other, peer] of this.#peers) {
      if (other.status === "busy") this.#spawn(ignoreLoss(this.node.send(peer, Lost, worker.address)));
    }
    this.dispatch.workerLost(worker);
    this.#advance();
  }

  #advance(): void {
    if (this.dispatch.lineage.isComplete) this.#over.abort();
    if (this.#over.signal.aborted) return;
    for (const [job, worker] of this.dispatch.assign()) this.#spawn(this.#attempt(job, worker));
    const isStalled =
      this.#peers.size === 0 || this.workers.every(({ status }) => status === "idle" || status === "lost");
    if (isStalled) return void (this.#stalled ??= this.#waitForWorker());
    this.#stalled?.abort();
    this.#stalled = undefined;
  }

  async #attempt(job: Job, worker: WorkerState): Promise<void> {
    const peer = this.#peers.get(worker) as Peer;
    const holders = new Map(sourcesOf(job).map((source) => [source, source.state.holder as WorkerState]));
    const outcome = await ignoreLoss(this.#perform(job, peer, holders));
    // If the connection has closed since, the outputs are as good as lost.
    const isConnected = !peer.closed && this.#peers.get(worker) === peer;
    if (isConnected) worker.status = "idle";
    if (outcome?.tag === "failed") throw failure(job, `failed on ${worker.host}: ${outcome.value}`);
    if (outcome?.tag === "done" && isConnected) this.#release(this.dispatch.ended(job, worker));
    else {
      const unavailable = new Set(outcome?.tag === "unavailable" ? outcome.value : []);
      const gone = [...holders].filter(
        ([{ task, state }, asked]) => unavailable.has(task.id) && state.holder === asked,
      );
      this.#release(gone);
      this.dispatch.outputsLost(gone.map(([source]) => source));
      this.#retry(job);
    }
    this.#advance();
  }

  /** Has the worker run a task, and fetches its results. */
  async #perform(job: Job, peer: Peer, holders: ReadonlyMap<Job, WorkerState>): Promise<Infer<typeof Run.reply>> {
    const { id, outputs = {} } = job.task;
    const options = { timeout: Infinity };
    const addresses = new Map([...holders].map(([{ task }, { address }]) => [task.id, address]));
    const outcome = await this.node.call(peer, Run, { task: id, holders: addresses }, options);
    if (outcome.tag !== "done" || job.state.hasEnded) return outcome;
    const taken = new Set(job.outgoing.filter(({ edge }) => carriesData(edge)).map(({ edge }) => edge.name));
    const values: [string, unknown][] = [];
    for (const name of Object.keys(outputs)) {
      const type = this.settings.types.of(id, name);
      if (!type || taken.has(name)) continue;
      const [value] = await this.node.call(peer, type, id, options).catch((error: unknown) => {
        throw isLoss(error)
          ? error
          : failure(job, `cannot send its output ${JSON.stringify(name)}: ${reasonOf(error)}`);
      });
      values.push([name, value]);
    }
    if (values.length > 0) this.#results.set(job, Object.fromEntries(values));
    return outcome;
  }

  #retry(job: Job): void {
    const count = (this.#interruptions.get(job) ?? 0) + 1;
    if (count >= this.settings.attempts) {
      const remedy = "It may be what kills its worker, or blocks it for longer than the limit silence.";
      throw failure(job, `lost its worker or its inputs ${count} times. ${remedy}`);
    }
    this.#interruptions.set(job, count);
    this.dispatch.interrupted(job);
  }

  #release(released: readonly [Job, WorkerState][]): void {
    const ids = new Map<WorkerState, string[]>(released.map(([, holder]) => [holder, []]));
    for (const [{ task }, holder] of released) ids.get(holder)?.push(task.id);
    for (const [holder, list] of ids) {
      const peer = this.#peers.get(holder);
      if (peer) this.#spawn(ignoreLoss(this.node.send(peer, Release, list)));
    }
  }

  #waitForWorker(): AbortController {
    const controller = new AbortController();
    const { patience } = this.settings;
    const giveUp = (): never => {
      const time = typeof patience === "number" ? `${patience} s` : patience;
      const cause =
        this.#peers.size === 0
          ? `no worker could be reached for ${time}. Start one`
          : `the scheduler chose none of the workers that are left for ${time}. Have it choose among its hosts`;
      throw new GrasError("TIMEOUT", `${cause}, or raise the option patience.`);
    };
    const wait = this.node.sleep(patience, { signal: controller.signal }).then(() => true);
    this.#spawn(ignoreLoss(wait).then((isOver) => isOver && giveUp()));
    return controller;
  }

  /** What it throws ends the run. */
  #spawn(work: Promise<unknown>): void {
    work.catch((error: unknown) => this.#over.abort(error));
  }
}

function ignoreLoss<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error: unknown) => {
    if (isLoss(error)) return undefined;
    throw error;
  });
}

function failure({ task }: Job, what: string): GrasError {
  return new GrasError("TASK_FAILED", `task ${JSON.stringify(task.id)} ${what}`);
}
