import { failureEvent, GANTT_ROLE, type ProcessFact, warnOnce } from "#core";
import { type Host, Meter } from "#model";
import { type Track, TraceWriter } from "#trace/writer";
import { carriesData, labelOf } from "../graph/graph.js";
import { PriorityQueue } from "../graph/priority-queue.js";
import type { Execution, Job } from "./execution.js";

/** They are written first, and must leave room in the file for the tasks. */
const MAX_LOADS = 4_000_000;
const MAX_PREVIEW_LENGTH = 120;
const IDLE: ProcessFact = { e: "state", state: "waiting" };

/** A row of the chart, which a trace calls a process. A host has as many as it ever runs tasks at once. */
interface Row {
  readonly index: number;
  readonly host: string;
  readonly name: string;
  readonly track: Track;
}

type Event = readonly [t: number, row: Row, fact: ProcessFact];

/** Runs the execution, and writes its trace whether or not it fails. */
export function runTraced(execution: Execution, file: string): void {
  const { activities } = execution;
  const writer = new TraceWriter(file, { mode: "sim" });
  let loads = 0;
  activities.engine.meter = new Meter({
    load(t, resource, share) {
      if (++loads <= MAX_LOADS) writer.load(t, resource, share);
      else if (loads === MAX_LOADS + 1)
        warnOnce(`${file}: the plots of load stop at ${t} s, after ${MAX_LOADS} changes`);
    },
  });
  let failure;
  try {
    execution.run();
  } catch (error) {
    writer.notice(failureEvent(activities.now, error));
    throw error;
  } finally {
    activities.engine.meter.reportIdle(activities.now);
    // The row that a transfer goes to is known only once its task starts.
    for (const [t, { track }, fact] of eventsOf(execution, writer)) writer.fact(t, track, fact);
    failure = writer.close();
  }
  if (failure) throw failure;
}

function eventsOf(execution: Execution, writer: TraceWriter): Event[] {
  const { dag, arrivals, activities } = execution;
  const jobs = dag.sorted.filter(({ state }) => state.start >= 0).sort((a, b) => a.state.start - b.state.start);
  const { rows, rowOf } = layOut(jobs, writer);
  const critical = new Set(execution.criticalPath());
  const events = rows.flatMap((row): Event[] => [
    [0, row, { e: "start", host: row.host, role: GANTT_ROLE }],
    [0, row, IDLE],
  ]);
  for (const job of jobs) {
    const { task, state, incoming } = job;
    const row = rowOf.get(job) as Row;
    for (const { index, edge, from } of incoming) {
      const arrival = arrivals[index] as number;
      if (Number.isNaN(arrival)) continue;
      const id = `e${index}>1`;
      const type = carriesData(edge) ? "data" : "dependency";
      const preview = `${edge.name ?? ""} (${edge.from} → ${edge.to})`.trim().slice(0, MAX_PREVIEW_LENGTH);
      const send = { e: "send", id, kind: "send", type, to: row.name, bytes: edge.bytes ?? 0, preview } as const;
      events.push([Math.max(from.state.end, state.placedAt), rowOf.get(from) as Row, send]);
      events.push([arrival, row, { e: "arrive", id }], [arrival, row, { e: "take", id }]);
    }
    if (state.end === state.start) continue;
    const span = { e: "state", state: "span", detail: labelOf(task) } as const;
    events.push([state.start, row, critical.has(job) ? { ...span, critical: true } : span]);
    if (state.end > state.start) events.push([state.end, row, IDLE]);
  }
  if (jobs.length === dag.vertices.length && jobs.every(({ state }) => state.end >= 0)) {
    for (const row of rows) events.push([activities.now, row, { e: "end", how: "done" }]);
  }
  return events.sort(([a], [b]) => a - b);
}

/** Puts each task, in the order of their starts, in the first row of its host that is free. */
function layOut(jobs: readonly Job[], writer: TraceWriter): { rows: Row[]; rowOf: Map<Job, Row> } {
  const hosts = new Map<string, { rows: Row[]; free: PriorityQueue<Row>; busy: PriorityQueue<Row> }>();
  const rowOf = new Map<Job, Row>();
  for (const job of jobs) {
    const { start, end } = job.state;
    const host = (job.state.host as Host).name;
    const own = hosts.get(host) ?? { rows: [], free: new PriorityQueue<Row>(), busy: new PriorityQueue<Row>() };
    hosts.set(host, own);
    while (own.busy.firstKey <= start) own.free.push(own.busy.shift() as Row, 0);
    // A task that takes no time has no bar, and needs no row of its own.
    let row = end === start ? own.rows[0] : own.free.shift();
    if (!row) {
      const index = own.rows.length;
      const name = index === 0 ? host : `${host} #${index + 1}`;
      own.rows.push((row = { index, host, name, track: writer.process(name) }));
      if (end === start) own.free.push(row, 0);
    }
    if (end !== start) own.busy.push(row, Number.isNaN(end) ? Infinity : end);
    rowOf.set(job, row);
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  return { rows: [...hosts].sort(([a], [b]) => compare(a, b)).flatMap(([, { rows }]) => rows), rowOf };
}
