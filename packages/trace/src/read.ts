import { readFile } from "node:fs/promises";
import { basename } from "node:path";
import type { TraceEvent } from "#core";
import type { Trace } from "./trace.js";

/** One trace for each run. */
export function readTraces(files: readonly string[]): Promise<Trace[]> {
  return Promise.all(files.map(readTrace));
}

async function readTrace(file: string): Promise<Trace> {
  const lines = (await readFile(file, "utf8")).split("\n").slice(0, -1);
  const [header, ...events] = lines.map((line) => JSON.parse(line) as unknown);
  const complete = lines.at(-1) === '{"e":"close"}';
  if (complete) events.pop();
  return { name: basename(file), mode: (header as Trace).mode, complete, events: events as TraceEvent[] };
}
