import { invalid } from "#core";
import type { Description, Infer, Node } from "#core/public";
import type { Inputs, Output, Task } from "./graph.js";
import { checkOptions } from "./validation.js";

type Descriptions = Readonly<Record<string, Description<unknown>>>;

type None = Readonly<Record<string, never>>;

type ValueOf<Input> = Input extends Output<infer Value> ? Value : never;

type InputValues<In extends Inputs> = {
  [Name in keyof In]: In[Name] extends readonly (infer Each)[] ? ValueOf<Each>[] : ValueOf<In[Name]>;
};

type OutputValues<Out extends Descriptions> = Out extends None ? unknown : { [Name in keyof Out]: Infer<Out[Name]> };

export interface TaskOptions<In extends Inputs, Out extends Descriptions> extends Pick<Task, "id" | "host" | "name"> {
  /** What the simulator charges for `run`. The default is 0. */
  readonly flops?: number;
  /** Each is an output of another task, or a list of them. */
  readonly inputs?: In;
  readonly outputs?: Out;
  /** The sizes of the outputs that schedulers and `simulateGraph` assume. The default is 0. */
  readonly bytes?: { readonly [Name in keyof NoInfer<Out>]?: number };
  /** It may be called more than once, if a worker is lost. */
  readonly run: (inputs: InputValues<In>, node: Node) => NoInfer<OutputValues<Out> | Promise<OutputValues<Out>>>;
}

export interface TaskWithOutputs<Out extends Descriptions> extends Task {
  readonly outputs: { readonly [Name in keyof Out]: Output<Infer<Out[Name]>> };
}

const OPTIONS = ["id", "host", "name", "flops", "inputs", "outputs", "bytes", "run"];

/** A task with a function, whose argument and result have the types that its inputs and outputs describe. */
export function task<In extends Inputs = None, Out extends Descriptions = None>(
  options: TaskOptions<In, Out>,
): NoInfer<TaskWithOutputs<Out>> {
  checkOptions("task", options, OPTIONS);
  const { flops = 0, outputs: descriptions = {}, bytes = {}, ...rest } = options;
  const sizes = new Map(Object.entries<number | undefined>(bytes));
  if (typeof bytes !== "object") throw invalid("task: bytes", "the size of each output, as in { sum: 8 }", bytes);
  for (const name of sizes.keys()) {
    if (!Object.hasOwn(descriptions, name)) throw invalid("task: bytes", "the name of one of its outputs", name);
  }
  const outputs = Object.entries<Description<unknown>>(descriptions).map(([name, description]) => [
    name,
    { task: rest.id, name, description, bytes: sizes.get(name) ?? 0 },
  ]);
  return { ...rest, flops, outputs: Object.fromEntries(outputs) as TaskWithOutputs<Out>["outputs"] };
}
