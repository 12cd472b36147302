// The shapes of tasks, edges and options, for callers that the compiler has not seen.
import { inspect } from "node:util";
import { closestWord, invalid, warnOfMisspellings } from "#core";
import { quote } from "#model";
import type { Edge, Output, Task } from "./graph.js";

type Unchecked<Shape> = { readonly [Field in keyof Shape]?: unknown };

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isName = (value: unknown): value is string => typeof value === "string" && value !== "";
const isAmount = (value: unknown): boolean => typeof value === "number" && value >= 0 && value < Infinity;

export function show(value: unknown): string {
  return inspect(value, { depth: 0, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 4 });
}

export function checkOptions(call: string, options: unknown, known: readonly string[]): void {
  if (!isObject(options)) throw invalid(call, `options, as in { ${known.join(", ")} }`, options);
  warnOfMisspellings(call, options, known);
}

export function faultOfTask(task: unknown): string | undefined {
  if (!isObject(task)) return `${show(task)} is no task. Write { id, flops }.`;
  const { id, flops, host, name, inputs, outputs, run }: Unchecked<Task> = task;
  if (!isName(id)) return `a task has the id ${show(id)}. Give it a string that is not empty.`;
  let fault;
  if (!isAmount(flops)) fault = `has flops=${show(flops)}. Give a finite number, 0 or more.`;
  else if (host !== undefined && host !== null && !isName(host))
    fault = `has host=${show(host)}. Name a host, or leave it out.`;
  else if (name !== undefined && !isName(name)) fault = `has name=${show(name)}. Give a string, or leave it out.`;
  else if (run !== undefined || inputs !== undefined || outputs !== undefined) fault = faultOfFunction(task);
  return fault && `task ${quote(id)} ${fault}`;
}

function faultOfFunction({ id, run, inputs = {}, outputs = {} }: Unchecked<Task>): string | undefined {
  if (typeof run !== "function") return `has run=${show(run)}. A task with inputs or outputs needs a function.`;
  if (!isObject(inputs) || Array.isArray(inputs)) return "has inputs with no names. Write { name: other.outputs.x }.";
  for (const [name, input] of Object.entries<unknown>(inputs as Record<string, unknown>)) {
    if (![input].flat().every(isOutput)) {
      return `has an input ${quote(name)} that is no output of a task. Write other.outputs.NAME, or a list of those.`;
    }
  }
  const isOwn = ([name, output]: [string, unknown]): boolean =>
    isOutput(output) && output.task === id && output.name === name && isAmount(output.bytes);
  if (isObject(outputs) && Object.entries(outputs).every(isOwn)) return undefined;
  return "has a wrong output. Make it with task({ id, outputs: { NAME: t.… }, run }), with bytes of 0 or more.";
}

function isOutput(value: unknown): value is Output {
  if (!isObject(value)) return false;
  const { task, name, description }: Unchecked<Output> = value;
  return isName(task) && isName(name) && isObject(description) && "~codec" in description;
}

export function faultOfEdge(edge: unknown): string | undefined {
  if (!isObject(edge)) return `${show(edge)} is no edge. Write { from, to, bytes }.`;
  const { from, to, bytes, name }: Unchecked<Edge> = edge;
  if (!isName(from) || !isName(to)) return `an edge goes from ${show(from)} to ${show(to)}. Give the ids of two tasks.`;
  let fault;
  if (bytes === undefined) fault = faultOfMissingBytes(edge);
  else if (bytes !== null && !isAmount(bytes)) {
    fault = `has bytes=${show(bytes)}. Give a finite number, 0 or more, or none for a pure dependency.`;
  }
  if (name !== undefined && typeof name !== "string") fault = `has name=${show(name)}. Give a string, or leave it out.`;
  return fault && `the edge from ${quote(from)} to ${quote(to)} ${fault}`;
}

/** A misspelt size would silently make a pure dependency. */
function faultOfMissingBytes(edge: object): string | undefined {
  for (const field in edge) {
    if (field === "from" || field === "to" || field === "bytes") continue;
    if (closestWord(field, ["bytes", "size"])) return `has ${quote(field)} and no "bytes". Rename it.`;
  }
  return undefined;
}
