import { type Infer, type Node, pack, type Peer, unpack } from "#core/public";
import { Dag } from "../graph/dag.js";
import { carriesData, type Edge, type Graph, labelOf, type Output, type Task } from "../graph/graph.js";
import { digestOf } from "./digest.js";
import { FetchTypes, Filler, Hello, isLoss, Lost, Pull, reasonOf, Release, Run, Stop } from "./protocol.js";
import { Sources } from "./sources.js";

/** By the name of the output. */
type Values = Readonly<Record<string, unknown>>;

/** Runs the tasks that it is given, and keeps their outputs for other workers to fetch. */
export class Worker {
  readonly #dag: Dag<undefined>;
  readonly #types: FetchTypes;
  readonly #sources: Sources;
  /** By coordinator and task. One that has lost its connection takes them all for lost. */
  readonly #kept = new Map<Peer, Map<string, Values>>();

  constructor(
    private readonly node: Node,
    graph: Graph,
  ) {
    this.#dag = new Dag(graph, () => undefined);
    this.#types = new FetchTypes(graph);
    this.#sources = new Sources(node);
  }

  async serve(port: number): Promise<void> {
    const { node } = this;
    const digest = digestOf(this.#dag.graph);
    let stopped = false;
    node.on(Hello, (_, coordinator) => {
      for (const peer of this.#kept.keys()) if (peer.closed) this.#kept.delete(peer);
      this.#kept.set(coordinator, new Map());
      return digest;
    });
    node.on(Run, ({ task, holders }, coordinator) => this.#run(task, holders, coordinator));
    node.on(Release, (ids, coordinator) => ids.forEach((id) => this.#kept.get(coordinator)?.delete(id)));
    node.on(Lost, (address) => this.#sources.abandon(address));
    node.on(Stop, () => (stopped = true));
    node.on(Filler, () => undefined);
    node.on(Pull, ({ task, bytes }, reader) => this.#fill(task, bytes, reader));
    for (const [name, type] of this.#types.all) {
      node.on(type, (task) => {
        const values = this.#outputsOf(task);
        return values ? [values[name]] : [];
      });
    }
    await node.listen(port);
    await node.serve({ concurrency: Infinity, until: () => stopped });
  }

  async #run(id: string, holders: ReadonlyMap<string, string>, coordinator: Peer): Promise<Infer<typeof Run.reply>> {
    const { node } = this;
    const vertex = this.#dag.find(id);
    if (!vertex) return { tag: "failed", value: "the worker's graph has no such task" };
    const { task, incoming } = vertex;
    try {
      const { fetched, unavailable } = await this.#fetchAll(
        incoming.map(({ edge }) => edge),
        holders,
      );
      if (unavailable.size > 0) return { tag: "unavailable", value: [...unavailable] };
      const work = (): Values | Promise<Values> => {
        const result = task.run?.(argumentOf(task, fetched) as never, node);
        if (!isThenable(result)) return copyOutputs(task, result);
        return Promise.resolve(result).then((settled) => copyOutputs(task, settled));
      };
      const values = await node.span(labelOf(task), () => node.compute(task.flops, work));
      this.#kept.get(coordinator)?.set(id, values);
      return { tag: "done" };
    } catch (error) {
      node.log.error({ error: error instanceof Error ? error.stack : undefined }, `Task ${id} failed`);
      return { tag: "failed", value: reasonOf(error) };
    }
  }

  /** Even its own outputs come through a connection, so that no task shares memory with another. */
  async #fetchAll(
    edges: readonly Edge[],
    holders: ReadonlyMap<string, string>,
  ): Promise<{ fetched: Map<string, Map<string | undefined, unknown>>; unavailable: Set<string> }> {
    const fetched = new Map<string, Map<string | undefined, unknown>>();
    const unavailable = new Set<string>();
    const fetch = async ({ from, name, bytes }: Edge & { readonly bytes: number }): Promise<void> => {
      const [address, type] = [holders.get(from) as string, this.#types.of(from, name)];
      try {
        const reply = type
          ? await this.#sources.call(address, type, from)
          : await this.#sources.call(address, Pull, { task: from, bytes }).then((isKept) => (isKept ? [null] : []));
        if (reply.length === 0) unavailable.add(from);
        else fetched.set(from, (fetched.get(from) ?? new Map<string | undefined, unknown>()).set(name, reply[0]));
      } catch (cause) {
        if (isLoss(cause)) return void unavailable.add(from);
        const input = `the output ${JSON.stringify(name ?? "")} of task ${JSON.stringify(from)}`;
        throw new Error(`cannot fetch ${input}: ${reasonOf(cause)}`, { cause });
      }
    };
    await Promise.all(edges.filter(carriesData).map(fetch));
    return { fetched, unavailable };
  }

  async #fill(task: string, bytes: number, reader: Peer): Promise<boolean> {
    if (!this.#outputsOf(task)) return false;
    await this.node.send(reader, Filler, undefined, { simulatedBytes: Math.round(bytes) });
    return true;
  }

  #outputsOf(task: string): Values | undefined {
    return [...this.#kept.values()].findLast((kept) => kept.has(task))?.get(task);
  }
}

function argumentOf({ inputs = {} }: Task, fetched: ReadonlyMap<string, ReadonlyMap<unknown, unknown>>): Values {
  const valueOf = ({ task, name }: Output): unknown => fetched.get(task)?.get(name);
  return Object.fromEntries(
    Object.entries(inputs).map(([name, input]) => [name, "task" in input ? valueOf(input) : input.map(valueOf)]),
  );
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
}

/** The outputs are fetched later, and by then another task may have reused their memory. */
function copyOutputs({ outputs = {} }: Task, result: unknown): Values {
  const copyOf = ({ name, description }: Output): [string, unknown] => {
    if (typeof result !== "object" || result === null || !(name in result)) {
      throw new Error(`its result has no ${JSON.stringify(name)}. Return { ${Object.keys(outputs).join(", ")} }.`);
    }
    try {
      const { shape, bytes } = pack(description, (result as Values)[name]);
      return [name, unpack(description, { shape, bytes: new Uint8Array(bytes) })];
    } catch (cause) {
      throw new Error(`its output ${JSON.stringify(name)} does not fit: ${reasonOf(cause)}`, { cause });
    }
  };
  return Object.fromEntries(Object.values(outputs).map(copyOf));
}
