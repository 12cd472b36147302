import { type DeploymentEntry, type Description, GrasError, message, rpc, type RpcType, t } from "#core/public";
import type { Graph, Output } from "../graph/graph.js";

export const WORKER = "worker";

/** Runs a task. `holders` has the address of the worker that keeps the outputs of each task that it reads from. */
export const Run = rpc(
  "graph.run",
  t.struct({ task: t.string, holders: t.map(t.string, t.string) }),
  t.union({
    done: t.void,
    /** The tasks whose outputs it could not get. */
    unavailable: t.array(t.string),
    failed: t.string,
  }),
);

/** Resolves to a digest of the worker's graph, once it is ready for tasks. */
export const Hello = rpc("graph.hello", t.void, t.string);

/** No task needs the outputs of these any more. */
export const Release = message("graph.release", t.array(t.string));

/** Give up fetching from the worker at this address. */
export const Lost = message("graph.lost", t.string);

export const Stop = message("graph.stop", t.void);

/** For an edge that has a size and no value. `Filler` comes before the reply, which says whether the task is kept. */
export const Pull = rpc("graph.pull", t.struct({ task: t.string, bytes: t.float64 }), t.bool);
export const Filler = message("graph.data", t.void);

/** Asks for an output of a task. The reply has one value, or none if the worker does not keep that task's outputs. */
export type Fetch = RpcType<string, unknown[]>;

const MAX_NAME_LENGTH = 200;

/** A type for each name and description among the outputs. Every process makes the same ones from the same graph. */
export class FetchTypes {
  readonly all: [name: string, type: Fetch][] = [];
  readonly #types = new Map<string, Map<Description<unknown>, Fetch>>();
  readonly #ofTasks = new Map<string, Map<string, Fetch>>();

  constructor({ tasks }: Graph) {
    for (const { id, outputs } of tasks) {
      if (outputs) this.#ofTasks.set(id, new Map(Object.values(outputs).map((each) => [each.name, this.#add(each)])));
    }
  }

  of(task: string, output: string | undefined): Fetch | undefined {
    return output === undefined ? undefined : this.#ofTasks.get(task)?.get(output);
  }

  #add({ name, description }: Output): Fetch {
    const named = this.#types.get(name) ?? new Map<Description<unknown>, Fetch>();
    let type = named.get(description);
    if (!type) {
      const version = this.all.length + 1;
      type = rpc(`fetch ${name.slice(0, MAX_NAME_LENGTH).toWellFormed()}`, t.string, t.array(description), { version });
      this.#types.set(name, named.set(description, type));
      this.all.push([name, type]);
    }
    return type;
  }
}

/** A worker's port is its prop `port`, or else follows those of the workers before it on its host. */
export function portOf(props: DeploymentEntry["props"], ordinal: number, firstPort: number): number {
  const port = props.port === undefined ? firstPort + ordinal : Number(props.port);
  if (Number.isInteger(port) && port > 0 && port < 2 ** 16) return port;
  const given = JSON.stringify(props.port ?? port);
  throw new GrasError("INVALID_ARGUMENT", `a worker has the port ${given}. Give a whole number from 1 to 65535.`);
}

/** Whether the other end is gone or out of reach, which a run outlasts. */
export function isLoss(error: unknown): error is GrasError {
  return error instanceof GrasError && ["CONNECTION_LOST", "TIMEOUT", "CANCELLED"].includes(error.code);
}

export function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).toWellFormed();
}
