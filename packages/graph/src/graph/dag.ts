import { GrasError, invalid } from "#core";
import { quote, suggest } from "#model";
import { type Edge, type Graph, inputsOf, MAX_EDGES, MAX_TASKS, type Task } from "./graph.js";
import { faultOfEdge, faultOfTask } from "./validation.js";

/** A task, with its edges and what an algorithm keeps about it. */
export interface Vertex<State> {
  readonly index: number;
  readonly task: Task;
  readonly incoming: Arc<State>[];
  readonly outgoing: Arc<State>[];
  readonly state: State;
}

export interface Arc<State> {
  readonly index: number;
  readonly edge: Edge;
  readonly from: Vertex<State>;
  readonly to: Vertex<State>;
}

/** Makes the error for a fault in the task or the edge with this index. */
export type Blame = (list: "tasks" | "edges", index: number, fault: string) => Error;

const MAX_SHOWN_CYCLE = 12;

const blameData: Blame = (_list, _index, fault) => new GrasError("INVALID_GRAPH", fault);

/** A graph that has been checked, and linked for walking. Nothing recurses over it, as a path may be very long. */
export class Dag<State> {
  /** In the order of the graph. */
  readonly vertices: Vertex<State>[] = [];
  readonly arcs: Arc<State>[] = [];
  /** Each comes after all that it depends on. */
  readonly sorted: Vertex<State>[];
  readonly #byId = new Map<string, Vertex<State>>();

  constructor(
    graph: Graph,
    stateOf: (task: Task) => State,
    private readonly blame = blameData,
  ) {
    const { tasks, edges = [] } = (graph as Partial<Graph> | null | undefined) ?? {};
    if (!isList(tasks) || !isList(edges)) throw invalid("graph", "{ tasks: [...], edges: [...] }", graph);
    for (const task of tasks) this.#addTask(task, stateOf);
    for (const edge of edges) this.#addEdge(edge);
    for (const vertex of this.vertices) if (vertex.task.inputs) this.#addInputs(vertex);
    this.sorted = this.#sort();
  }

  /** The same graph, with the edges that inputs imply. */
  get graph(): Required<Graph> {
    return { tasks: this.vertices.map(({ task }) => task), edges: this.arcs.map(({ edge }) => edge) };
  }

  find(id: string): Vertex<State> | undefined {
    return this.#byId.get(id);
  }

  /** The remedy for an id that no task has. */
  suggest(id: string): string {
    return suggest(id, this.#byId.keys(), "Add the task, or correct the id.");
  }

  #addTask(task: Task, stateOf: (task: Task) => State): void {
    const index = this.vertices.length;
    let fault = faultOfTask(task);
    if (index === MAX_TASKS) fault = `the graph has more than ${MAX_TASKS} tasks. Make it smaller.`;
    if (!fault && this.#byId.has(task.id)) fault = `two tasks have the id ${quote(task.id)}. Give each its own.`;
    if (fault) throw this.blame("tasks", index, fault);
    // That is how JSON leaves a host to the scheduler.
    if ((task.host as unknown) === null) task = { ...task, host: undefined };
    const vertex = { index, task, incoming: [], outgoing: [], state: stateOf(task) };
    this.vertices.push(vertex);
    this.#byId.set(task.id, vertex);
  }

  #addEdge(edge: Edge): void {
    const index = this.arcs.length;
    const fault =
      index < MAX_EDGES ? faultOfEdge(edge) : `the graph has more than ${MAX_EDGES} edges. Make it smaller.`;
    if (fault) throw this.blame("edges", index, fault);
    const from = this.#byId.get(edge.from);
    const to = this.#byId.get(edge.to);
    if (!from || !to) {
      const id = from ? edge.to : edge.from;
      const which = `the edge from ${quote(edge.from)} to ${quote(edge.to)}`;
      throw this.blame("edges", index, `${which} names the unknown task ${quote(id)}. ${this.suggest(id)}`);
    }
    const arc = { index, edge, from, to };
    this.arcs.push(arc);
    from.outgoing.push(arc);
    to.incoming.push(arc);
  }

  #addInputs({ index, task, incoming }: Vertex<State>): void {
    const keyOf = (id: string, name: string | undefined): string => JSON.stringify([id, name]);
    const present = new Set(
      incoming.flatMap(({ edge }) => (typeof edge.bytes === "number" ? keyOf(edge.from, edge.name) : [])),
    );
    for (const { task: from, name, bytes } of inputsOf(task)) {
      if (!Object.hasOwn(this.#byId.get(from)?.task.outputs ?? {}, name)) {
        const input = `task ${quote(task.id)} takes the output ${quote(name)} of task ${quote(from)}`;
        const cause = this.#byId.has(from) ? "which has no such output" : "which is not in the graph. Add it to tasks";
        throw this.blame("tasks", index, `${input}, ${cause}.`);
      }
      if (!present.has(keyOf(from, name))) this.#addEdge({ from, to: task.id, bytes, name });
      present.add(keyOf(from, name));
    }
  }

  #sort(): Vertex<State>[] {
    const unmet = this.vertices.map(({ incoming }) => incoming.length);
    const sorted = this.vertices.filter(({ incoming }) => incoming.length === 0);
    for (const { outgoing } of sorted) {
      for (const { to } of outgoing) if (--(unmet[to.index] as number) === 0) sorted.push(to);
    }
    if (sorted.length < this.vertices.length) throw this.#blameCycle(({ index }) => unmet[index] !== 0);
    return sorted;
  }

  /** Whatever could not be sorted has a predecessor that could not either, so walking back must come round. */
  #blameCycle(isUnsorted: (vertex: Vertex<State>) => boolean): Error {
    const walk: Arc<State>[] = [];
    const steps = new Map<Vertex<State>, number>();
    let vertex = this.vertices.find(isUnsorted) as Vertex<State>;
    while (!steps.has(vertex)) {
      const arc = vertex.incoming.find(({ from }) => isUnsorted(from)) as Arc<State>;
      steps.set(vertex, walk.push(arc) - 1);
      vertex = arc.from;
    }
    const cycle = walk.slice(steps.get(vertex)).reverse();
    const ids = [vertex, ...cycle.map(({ to }) => to)].map(({ task }) => quote(task.id));
    const hidden = ids.length - MAX_SHOWN_CYCLE;
    if (hidden > 1) ids.splice(MAX_SHOWN_CYCLE / 2, hidden, `(${hidden} more)`);
    const newest = cycle.reduce((last, { index }) => Math.max(last, index), 0);
    return this.blame("edges", newest, `the graph has a cycle: ${ids.join(" -> ")}. Remove one of its edges.`);
  }
}

function isList<Item>(list: readonly Item[] | undefined): list is readonly Item[] {
  return Array.isArray(list);
}
