import { GrasError, invalid, List } from "#core";
import { quote, suggest } from "#model";
import type { Vertex } from "../graph/dag.js";
import type { DynamicScheduler, SchedulerState } from "./scheduler.js";

/** A simulation or a run, as a dynamic scheduler needs it. */
export interface Placer<State> {
  state(): Omit<SchedulerState, "inputs">;
  /** Of a task that has ended. */
  hostOf(vertex: Vertex<State>): string;
  /** Whether a task is under way, whose end will bring another offer. */
  isBusy(): boolean;
  place(vertex: Vertex<State>, host: string): void;
}

/** The ready tasks that a dynamic scheduler has yet to place. */
export class ReadyQueue<State> {
  readonly #waiting = new List<Vertex<State>>();

  constructor(
    private readonly scheduler: DynamicScheduler,
    private readonly placer: Placer<State>,
  ) {}

  add(vertex: Vertex<State>): void {
    this.#waiting.push(vertex);
  }

  /** Offers the tasks, oldest first, until one is put off. To offer them all each time would be quadratic. */
  offer(): void {
    for (let cell; (cell = this.#waiting.head);) {
      const { task, incoming } = cell.value;
      const state = this.placer.state();
      if (state.hosts.length === 0) return;
      const inputs = incoming.map(({ edge, from }) => ({ ...edge, host: this.placer.hostOf(from) }));
      const host = this.scheduler(task, { ...state, inputs });
      if (host === undefined) {
        if (this.placer.isBusy()) return;
        const cause = `the scheduler gave task ${quote(task.id)} no host while no task was running`;
        throw new GrasError("DEADLOCK", `${cause}, so none will end. Return the name of a host.`);
      }
      if (typeof host !== "string") throw invalid("the scheduler's result", "a host's name, and no promise", host);
      if (!state.hosts.includes(host)) {
        const cause = `the scheduler put task ${quote(task.id)} on ${quote(host)}, which is not among its hosts`;
        throw new GrasError("UNKNOWN_HOST", `${cause}. ${suggest(host, state.hosts)}`);
      }
      this.#waiting.remove(cell);
      this.placer.place(cell.value, host);
    }
  }
}
