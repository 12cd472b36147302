import type { Description, Node } from "#core/public";

export const MAX_TASKS = 1_000_000;
export const MAX_EDGES = 4_000_000;

export interface Graph {
  readonly tasks: readonly Task[];
  /** Besides those that the tasks' `inputs` imply. */
  readonly edges?: readonly Edge[];
}

export interface Task {
  readonly id: string;
  readonly flops: number;
  /** Left out, a scheduler chooses. */
  readonly host?: string;
  /** What kind of task it is, such as the program that it runs. Traces show it before the id. */
  readonly name?: string;
  /** The last three are what `task()` adds. */
  readonly inputs?: Inputs;
  readonly outputs?: Readonly<Record<string, Output>>;
  readonly run?: (inputs: never, node: Node) => unknown;
}

export interface Edge {
  readonly from: string;
  readonly to: string;
  /** Left out or null, the edge is a pure dependency. */
  readonly bytes?: number | null;
  /** The file or the output that it carries. */
  readonly name?: string;
}

/** One of the values that a task makes, which other tasks may name as an input. */
export interface Output<Value = unknown> {
  readonly task: string;
  readonly name: string;
  readonly description: Description<Value>;
  /** The size that schedulers and `simulateGraph` assume. */
  readonly bytes: number;
}

export type Inputs = Readonly<Record<string, Output | readonly Output[]>>;

export function carriesData(edge: Edge): edge is Edge & { readonly bytes: number } {
  return edge.bytes !== undefined && edge.bytes !== null;
}

export function inputsOf({ inputs = {} }: Task): Output[] {
  return Object.values(inputs).flat();
}

const MAX_LABEL_LENGTH = 200;

/** What traces call a task. */
export function labelOf({ id, name }: Task): string {
  const saysName = name === undefined || (id.startsWith(name) && /^[ _-]?(ID)?\d*$/.test(id.slice(name.length)));
  return (saysName ? id : `${name} ${id}`).slice(0, MAX_LABEL_LENGTH).toWellFormed();
}
