import { GrasError, invalid, messageOf } from "#core";
import { parseJson, parseXml, pathOf, Place, readTextSync, type SourceFile, SPEED, toAmount } from "#model";
import type { Graph } from "../graph/graph.js";
import { checkOptions } from "../graph/validation.js";
import { readDax } from "./dax.js";
import { readDot } from "./dot.js";
import type { Draft } from "./draft.js";
import { JsonFields } from "./json-fields.js";
import { readConfig, readPlain } from "./plain.js";
import { readWfFormat } from "./wfformat.js";
import { draftOf, type Workflow } from "./workflow.js";

export interface LoadGraphOptions {
  /** The flops per second that turn a runtime into flops: `2e9` or `"2Gf"`. By default 4.2 Gf for DAX, and 1 Gf for WfFormat. */
  readonly speed?: number | string;
  /** Adds the tasks `root` and `end`, as SimGrid does. They send the workflow's inputs and receive its outputs. */
  readonly rootAndEnd?: boolean;
}

export interface GraphFile {
  readonly graph: Required<Graph>;
  readonly format: "DAX" | "WfFormat" | "DOT" | "JSON";
  /** Only if the file gives seconds. */
  readonly speed?: number;
  /** SimGrid's options, which only JSON can give. */
  readonly config?: Readonly<Record<string, string>>;
}

/** That of DAX is SimGrid's. */
const DEFAULT_SPEEDS = { DAX: 4.2e9, WfFormat: 1e9 };

/** Reads DAX, WfFormat, DOT, or a graph as JSON. The contents tell which, whatever the file's name. */
export function loadGraph(path: string | URL, options: LoadGraphOptions = {}): Promise<Required<Graph>> {
  return new Promise((resolve) => resolve(readGraphFile(path, options).graph));
}

export function readGraphFile(path: string | URL, options: LoadGraphOptions): GraphFile {
  checkOptions("loadGraph", options, ["speed", "rootAndEnd"]);
  if (typeof path !== "string" && !(path instanceof URL)) throw invalid("loadGraph", "a path or a URL", path);
  const file: SourceFile = { name: pathOf(path), code: "INVALID_GRAPH" };
  const { draft, ...facts } = read(readTextSync(file), file, options);
  const start = new Place(file, 1);
  if (draft.tasks.length === 0) throw start.fault("the graph has no task. List at least one.");
  if (options.rootAndEnd) addRootAndEnd(draft, start, facts.speed !== undefined);
  return { graph: draft.check(), ...facts };
}

function read(text: string, file: SourceFile, options: LoadGraphOptions): Omit<GraphFile, "graph"> & { draft: Draft } {
  const chosen = options.speed === undefined ? undefined : speedOf(options.speed);
  const timed = (format: keyof typeof DEFAULT_SPEEDS, workflow: Workflow): ReturnType<typeof read> => {
    const speed = chosen ?? DEFAULT_SPEEDS[format];
    return { format, speed, draft: draftOf(workflow, speed, options.rootAndEnd ?? false) };
  };
  const start = afterComments(text);
  if (start.startsWith("<")) return timed("DAX", readDax(parseXml(text, file, "<adag>")));
  if (/^(strict|digraph|graph)\b/i.test(start)) return { format: "DOT", draft: readDot(text, file) };
  if (start.startsWith("{")) {
    const root = new JsonFields(parseJson(text, file), "the file");
    if (!root.find("tasks")) return timed("WfFormat", readWfFormat(root));
    return { format: "JSON", draft: readPlain(root), config: readConfig(root) };
  }
  const place = new Place(file, start === "" ? 1 : text.slice(0, -start.length).split("\n").length);
  const cause = start === "" ? "the file is empty" : "this is not the start of a graph";
  throw place.fault(`${cause}. Give DAX (<adag>), WfFormat ({ "workflow": … }) or DOT (digraph { … }).`);
}

function afterComments(text: string): string {
  const skipped = /\s+|(#|\/\/).*|\/\*[^]*?\*\//y;
  let at = 0;
  while (skipped.test(text)) at = skipped.lastIndex;
  return text.slice(at);
}

function speedOf(speed: number | string): number {
  let flopsPerSecond;
  try {
    flopsPerSecond = toAmount(speed, SPEED, "loadGraph", "speed");
  } catch (error) {
    throw new GrasError("INVALID_ARGUMENT", messageOf(error));
  }
  if (flopsPerSecond === 0) throw invalid("speed", "more than 0 flops per second", speed);
  return flopsPerSecond;
}

/** @param mustBeNew Whether the file's own tasks may not have these ids. */
function addRootAndEnd(draft: Draft, place: Place, mustBeNew: boolean): void {
  const ids = draft.tasks.map(({ id }) => id);
  const sources = new Set(draft.edges.map(({ from }) => from));
  const targets = new Set(draft.edges.map(({ to }) => to));
  for (const id of ["root", "end"]) {
    if (!ids.includes(id)) draft.addTask({ id, flops: 0 }, place);
    else if (mustBeNew) throw place.fault(`a task has the id "${id}", which is to be added. Rename it.`);
  }
  for (const id of ids) {
    if (id === "root" || id === "end") continue;
    if (!targets.has(id)) draft.addEdge({ from: "root", to: id }, place);
    if (!sources.has(id)) draft.addEdge({ from: id, to: "end" }, place);
  }
}
