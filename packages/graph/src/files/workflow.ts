// What DAX and WfFormat share: jobs that take a time, and read and write files.
import { type Place, quote } from "#model";
import { Draft } from "./draft.js";

export interface Workflow {
  readonly jobs: Job[];
  readonly dependencies: { readonly from: string; readonly to: string; readonly place: Place }[];
  /** In bytes, by the file's name. */
  readonly sizes: Map<string, number>;
}

export interface Job {
  readonly id: string;
  readonly name: string | undefined;
  readonly seconds: number;
  readonly uses: readonly Use[];
  readonly place: Place;
}

export interface Use {
  readonly file: string;
  readonly link: "input" | "output";
  readonly place: Place;
}

const LINKS = new Map<string, readonly Use["link"][]>([
  ["input", ["input"]],
  ["output", ["output"]],
  ["inout", ["input", "output"]],
  ["checkpoint", []],
  ["none", []],
]);

export function usesOf(file: string, link: string | undefined, place: Place): Use[] {
  const links = LINKS.get(link?.trim().toLowerCase() ?? "");
  if (links) return links.map((each) => ({ file, link: each, place }));
  const fault = link === undefined ? "no link" : `the unknown link ${quote(link)}`;
  throw place.fault(`file ${quote(file)} has ${fault}. Write "input" or "output".`);
}

/** Real files give one file several sizes. As in SimGrid, the first counts. */
export function noteSize({ sizes }: Workflow, file: string, bytes: number): void {
  if (!sizes.has(file)) sizes.set(file, bytes);
}

/** A file makes one edge from each job that writes it to each other job that reads it. */
export function draftOf({ jobs, dependencies, sizes }: Workflow, speed: number, rootAndEnd: boolean): Draft {
  const draft = new Draft();
  const files = new Map<string, Record<Use["link"], Map<string, Place>>>();
  for (const { id, name, seconds, uses, place } of jobs) {
    draft.addTask({ id, flops: seconds * speed, ...(name ? { name } : {}) }, place);
    for (const { file, link, place } of uses) {
      const users = files.get(file) ?? { input: new Map<string, Place>(), output: new Map<string, Place>() };
      files.set(file, users);
      users[link].set(id, place);
    }
  }

  const successors = new Map<string, Set<string>>();
  const join = (from: string, to: string): unknown => successors.set(from, (successors.get(from) ?? new Set()).add(to));
  const transfer = (from: string, to: string, name: string, place: Place): void => {
    const bytes = sizes.get(name);
    if (bytes === undefined) throw place.fault(`file ${quote(name)} has no size. Give its size in bytes.`);
    draft.addEdge({ from, to, bytes, name }, place);
    join(from, to);
  };
  for (const [file, { input: readers, output: writers }] of files) {
    for (const writer of writers.keys()) {
      for (const [reader, place] of readers) if (reader !== writer) transfer(writer, reader, file, place);
    }
    if (!rootAndEnd) continue;
    if (writers.size === 0) for (const [reader, place] of readers) transfer("root", reader, file, place);
    if (readers.size === 0) for (const [writer, place] of writers) transfer(writer, "end", file, place);
  }
  for (const { from, to, place } of dependencies) {
    if (!successors.get(from)?.has(to)) draft.addEdge({ from, to }, place);
    join(from, to);
  }
  return draft;
}
