import { Dag, type Vertex } from "../graph/dag.js";
import { carriesData, type Graph } from "../graph/graph.js";

export interface Status<Holder> {
  /** It has yet to run, or to run again. */
  isWanted: boolean;
  hasEnded: boolean;
  /** The worker that keeps its outputs. */
  holder: Holder | undefined;
  /** The edges into it that are not satisfied: data that no worker keeps, or a dependency that has never ended. */
  unmet: number;
  /** The edges that carry its data to tasks which are wanted. */
  readers: number;
}

type Tracked<Holder> = Vertex<Status<Holder>>;

/**
 * Which tasks must run, and which outputs must be kept. An output that is lost is made again only if a task still
 * needs it, and then so are the outputs that it was made from, as far back as that takes.
 */
export class Lineage<Holder> {
  readonly dag: Dag<Status<Holder>>;
  #unended: number;

  /** @param onReady Hears of a task that has become ready, which may happen to it many times. */
  constructor(
    graph: Graph,
    private readonly onReady: (vertex: Tracked<Holder>) => void,
  ) {
    this.dag = new Dag<Status<Holder>>(graph, () => ({
      isWanted: true,
      hasEnded: false,
      holder: undefined,
      unmet: 0,
      readers: 0,
    }));
    this.#unended = this.dag.vertices.length;
    for (const { incoming, outgoing, state } of this.dag.vertices) {
      state.unmet = incoming.length;
      state.readers = outgoing.filter(({ edge }) => carriesData(edge)).length;
    }
  }

  get isComplete(): boolean {
    return this.#unended === 0;
  }

  isReady({ state }: Tracked<Holder>): boolean {
    return state.isWanted && state.unmet === 0;
  }

  /** Returns the tasks whose outputs are no longer needed, each with the worker that keeps them. */
  ended(vertex: Tracked<Holder>, holder: Holder): [Tracked<Holder>, Holder][] {
    const { state, outgoing } = vertex;
    const isFirst = !state.hasEnded;
    if (isFirst) this.#unended--;
    Object.assign(state, { isWanted: false, hasEnded: true, holder });
    for (const { edge, to } of outgoing) {
      if ((carriesData(edge) || isFirst) && --to.state.unmet === 0 && to.state.isWanted) this.onReady(to);
    }
    const sources = sourcesOf(vertex);
    for (const source of sources) source.state.readers--;
    const released: [Tracked<Holder>, Holder][] = [];
    for (const each of [...sources, vertex]) {
      if (each.state.readers > 0 || each.state.holder === undefined) continue;
      released.push([each, each.state.holder]);
      this.#drop(each);
    }
    return released;
  }

  /** The outputs of these tasks are gone. */
  lost(vertices: readonly Tracked<Holder>[]): void {
    for (const vertex of vertices) this.#drop(vertex);
    // Grows as it is walked.
    const needed = vertices.filter(({ state }) => state.readers > 0);
    for (const vertex of needed) {
      if (vertex.state.isWanted) continue;
      vertex.state.isWanted = true;
      for (const source of sourcesOf(vertex)) {
        source.state.readers++;
        if (source.state.holder === undefined) needed.push(source);
      }
      if (vertex.state.unmet === 0) this.onReady(vertex);
    }
  }

  #drop({ state, outgoing }: Tracked<Holder>): void {
    state.holder = undefined;
    for (const { edge, to } of outgoing) if (carriesData(edge)) to.state.unmet++;
  }
}

/** One for each edge that brings it data. */
export function sourcesOf<State>({ incoming }: Vertex<State>): Vertex<State>[] {
  return incoming.filter(({ edge }) => carriesData(edge)).map(({ from }) => from);
}
