import { type Description, GrasError, type Packed, shapeOf, unpack } from "#core/public";
import type { Algorithms, Operator, RecvOptions, RootOptions, SendOptions, Status, World } from "./api.js";
import { checkOptions, checkRank, checkValues, invalid } from "./arguments.js";
import { Collective } from "./collectives/collective.js";
import { exchange } from "./collectives/exchange.js";
import { Reduction } from "./collectives/operators.js";
import { allreduce, scan } from "./collectives/reductions.js";
import { barrier, bcast, gather, reduce, scatter } from "./collectives/rooted.js";
import { split } from "./collectives/split.js";
import { snapshot } from "./collectives/values.js";
import { Group } from "./matching/group.js";
import type { Context, Progress } from "./matching/progress.js";
import { PointToPoint } from "./point-to-point.js";

const ROOT_OPTIONS = ["root"];

/** Checks each call's arguments, and hands it to its algorithm. A call whose arguments are refused has not been made. */
export class Communicator implements World {
  readonly rank: number;
  readonly size: number;
  readonly #progress: Progress;
  readonly #context: Context;
  readonly #group: Group;
  readonly #algorithms: Algorithms;
  readonly #pointToPoint: PointToPoint;

  constructor(progress: Progress, name: string, group: Group, algorithms: Algorithms) {
    this.rank = group.rank;
    this.size = group.size;
    this.#progress = progress;
    this.#context = progress.open(name, group);
    this.#group = group;
    this.#algorithms = algorithms;
    this.#pointToPoint = new PointToPoint(progress, this.#context, group);
  }

  send<T>(to: number, description: Description<T>, value: T, options?: SendOptions): Promise<void> {
    return this.#start(() => this.#pointToPoint.send("send", to, description, value, options));
  }

  ssend<T>(to: number, description: Description<T>, value: T, options?: SendOptions): Promise<void> {
    return this.#start(() => this.#pointToPoint.send("ssend", to, description, value, options));
  }

  recv<T>(from: number | "any", description: Description<T>, options?: RecvOptions): Promise<Status & { value: T }> {
    return this.#start(() => this.#pointToPoint.recv(from, description, options));
  }

  sendrecv<T>(
    to: number,
    from: number | "any",
    description: Description<T>,
    value: T,
    options?: SendOptions,
  ): Promise<Status & { value: T }> {
    return this.#start(() => this.#pointToPoint.sendrecv(to, from, description, value, options));
  }

  probe(from: number | "any", options?: RecvOptions): Promise<Status & { bytes: number }> {
    return this.#start(() => this.#pointToPoint.probe(from, options));
  }

  barrier(): Promise<void> {
    return this.#start(() => this.#run("barrier", "", barrier));
  }

  bcast<T>(description: Description<T>, value: T | undefined, options?: RootOptions): Promise<T> {
    return this.#start(() => {
      const root = this.#rootOf("bcast", options);
      const own = this.rank === root ? snapshot(description, value as T) : undefined;
      return this.#run("bcast", `${shapeOf(description)}, root ${root}`, async (call) =>
        unpack(description, await bcast(call, own, root)),
      );
    });
  }

  reduce<T>(description: Description<T>, value: T, op: Operator<T>, options?: RootOptions): Promise<T | undefined> {
    return this.#start(() => {
      const root = this.#rootOf("reduce", options);
      const { reduction, own, detail } = Reduction.of("reduce", description, value, op);
      const algorithm = this.#algorithms.reduce;
      return this.#run("reduce", `${detail}, root ${root}`, (call) => reduce(call, reduction, own, root, algorithm));
    });
  }

  allreduce<T>(description: Description<T>, value: T, op: Operator<T>): Promise<T> {
    return this.#start(() => {
      const { reduction, own, detail } = Reduction.of("allreduce", description, value, op);
      return this.#run("allreduce", detail, (call) => allreduce(call, reduction, own, this.#algorithms));
    });
  }

  scan<T>(description: Description<T>, value: T, op: Operator<T>): Promise<T> {
    return this.#start(() => {
      const { reduction, own, detail } = Reduction.of("scan", description, value, op);
      return this.#run("scan", detail, (call) => scan(call, reduction, own));
    });
  }

  gather<T>(description: Description<T>, value: T, options?: RootOptions): Promise<T[] | undefined> {
    return this.#start(() => {
      const root = this.#rootOf("gather", options);
      const own = snapshot(description, value);
      return this.#run("gather", `${own.shape}, root ${root}`, async (call) =>
        (await gather(call, own, root))?.map((block) => unpack(description, block)),
      );
    });
  }

  allgather<T>(description: Description<T>, value: T): Promise<T[]> {
    return this.#start(() => {
      const own = snapshot(description, value);
      return this.#exchange("allgather", description, () => own);
    });
  }

  scatter<T>(description: Description<T>, values: readonly T[] | undefined, options?: RootOptions): Promise<T> {
    return this.#start(() => {
      const root = this.#rootOf("scatter", options);
      const blocks = this.rank === root ? this.#blocksOf("scatter", description, values) : [];
      return this.#run("scatter", `${shapeOf(description)}, root ${root}`, async (call) =>
        unpack(description, await scatter(call, blocks, root)),
      );
    });
  }

  alltoall<T>(description: Description<T>, values: readonly T[]): Promise<T[]> {
    return this.#start(() => {
      const blocks = this.#blocksOf("alltoall", description, values);
      if (this.#algorithms.alltoall === "pair" && !Number.isInteger(Math.log2(this.size))) {
        const text = `alltoall: the algorithm "pair" needs a power of two of ranks, and there are ${this.size}. Use "ring".`;
        throw new GrasError("INVALID_ARGUMENT", text);
      }
      return this.#exchange("alltoall", description, (rank) => blocks[rank] as Packed);
    });
  }

  split(color: number, key?: number): Promise<World>;
  split(color: number | undefined, key?: number): Promise<World | undefined>;
  split(color: number | undefined, key = 0): Promise<World | undefined> {
    return this.#start(() => {
      if (color !== undefined && !Number.isSafeInteger(color)) throw invalid("split: color", "a whole number", color);
      if (!Number.isFinite(key)) throw invalid("split: key", "a number", key);
      return this.#run("split", "", async (call) => {
        const ranks = Array.from(await split(call, color, key));
        if (color === undefined) return undefined;
        const members = ranks.map((rank) => this.#group.inWorld(rank));
        const group = new Group(ranks.indexOf(this.rank), ranks.length, members);
        // The groups of one split share no rank, and so may share a name.
        return new Communicator(this.#progress, `${this.#context.name}/${call.number}`, group, this.#algorithms);
      });
    });
  }

  /** As with a `Comm`: a mistake in the call is heard even if nobody awaits it, and a later failure waits to be awaited. */
  #start<Result>(call: () => Promise<Result>): Promise<Result> {
    try {
      const promise = call();
      promise.catch(this.#progress.callFailed);
      return promise;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  #exchange<T>(
    name: "allgather" | "alltoall",
    description: Description<T>,
    blockFor: (rank: number) => Packed,
  ): Promise<T[]> {
    return this.#run(name, shapeOf(description), async (call) =>
      (await exchange(call, blockFor, this.#algorithms[name])).map((block) => unpack(description, block)),
    );
  }

  /** @param detail What every rank must agree on, besides the collective and its algorithm. */
  #run<Result>(
    name: keyof Algorithms | "split",
    detail: string,
    algorithm: (call: Collective) => Promise<Result>,
  ): Promise<Result> {
    const chosen = name === "split" || name === "bcast" ? "default" : (this.#algorithms[name] ?? "default");
    const signature = `${name}(${detail})${chosen === "default" ? "" : ` by ${chosen}`}`;
    const [progress, context, group] = [this.#progress, this.#context, this.#group];
    const perform = (number: number): Promise<Result> =>
      algorithm(new Collective(progress, context, group, number, signature));
    return progress.node.span(name, () => context.collectives.run(signature, perform));
  }

  #rootOf(call: string, options: RootOptions | undefined): number {
    checkOptions(options, call, ROOT_OPTIONS);
    return checkRank(options?.root ?? 0, this.size, `${call}: root`);
  }

  #blocksOf<T>(call: string, description: Description<T>, values: readonly T[] | undefined): Packed[] {
    return Array.from(checkValues(values, this.size, call), (value) => snapshot(description, value));
  }
}
