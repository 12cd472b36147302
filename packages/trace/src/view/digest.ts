import type { ProcessEvent, WorldEvent } from "#core";
import type { Trace } from "../trace.js";
import type { Columns, Load, Mark, Packed, RunData } from "./data.js";
import { Faults } from "./faults.js";
import { Lanes } from "./lanes.js";
import { Messages } from "./messages.js";
import { TICKS_PER_SECOND, rounded, toGaps } from "./ticks.js";

const MAX_TEXT_LENGTH = 4000;
const LOAD_STEPS = 10_000;
const [DEBUG, INFO, WARN, ERROR] = [20, 30, 40, 50];
const END_LEVELS = { done: INFO, killed: WARN, failed: ERROR };

/** Does once, in Node, what the page would otherwise do each time that it is opened. */
export function digest({ name, mode, complete, events }: Trace): RunData {
  const [start, end] = [rounded(events[0]?.t ?? 0), rounded(events.at(-1)?.t ?? 0)];
  const lanes = new Lanes(events);
  const messages = new Messages(lanes, end);
  const marks: Mark[] = [];
  const faults = new Faults(end);
  const loads = new Map<string, Load>();

  for (const [order, event] of events.entries()) {
    const t = rounded(event.t);
    if (event.e === "load") addLoad(loads, event);
    else if (event.e === "fault") faults.add({ ...event, t }, order);
    else {
      const lane = lanes.indexOf(event.p);
      const note = follow(event, lane, order, lanes, messages);
      if (!note) continue;
      const [kind, level, text] = note;
      const fields = event.e === "log" && event.fields ? clip(JSON.stringify(event.fields)) : "";
      marks.push({ kind, t, lane, level, text: clip(text), fields, order });
    }
  }
  return {
    ...{ name, mode, complete, start, end, faults: faults.all, ticksPerSecond: TICKS_PER_SECOND },
    lanes: lanes.finish().map(pack),
    activities: lanes.activities,
    messages: columnsOf(messages.all),
    marks: columnsOf(marks),
    loads: [...loads.values()].map(pack),
  };
}

type Note = [kind: Mark["kind"], level: number, text: string];

/** Applies an event to the lanes and messages, and returns what the log says of it. */
function follow(event: ProcessEvent, lane: number, order: number, lanes: Lanes, messages: Messages): Note | undefined {
  const t = rounded(event.t);
  switch (event.e) {
    case "start":
      lanes.returned.delete(event.p);
      lanes.enter(lane, t, { state: "running", detail: "" });
      return ["start", INFO, "starts"];
    case "end":
      lanes.enter(lane, t, { state: "off", detail: "" });
      if (event.how === "done") lanes.returned.add(event.p);
      messages.ended(lane, event.how !== "done", t);
      return [event.how, END_LEVELS[event.how], event.error === undefined ? event.how : `${event.how}: ${event.error}`];
    case "state":
      lanes.enter(lane, t, { state: event.state, detail: clip(event.detail ?? "") });
      return undefined;
    case "send":
      messages.sent(event, t, order);
      return undefined;
    case "arrive":
      return messages.arrived(event.id, lane, t) ? undefined : ["arrive", INFO, "a message from an untraced process"];
    case "take":
      messages.taken(event.id, lane, t);
      return undefined;
    case "timer":
      return ["timer", DEBUG, "a timer fires"];
    case "timeout":
      return ["timeout", WARN, `timed out: ${event.call}`];
    case "lost":
      messages.disconnected(lane, lanes.indexOf(event.peer), t);
      if (lanes.returned.has(event.peer)) return ["closed", DEBUG, `connection to ${event.peer} ends`];
      return ["lost", WARN, `lost ${event.peer}: ${event.reason}`];
    case "log":
      return ["log", event.level, event.msg];
  }
}

function addLoad(loads: Map<string, Load>, { t, kind, resource, value }: Extract<WorldEvent, { e: "load" }>): void {
  const key = `${kind} ${resource}`;
  let load = loads.get(key);
  if (!load) loads.set(key, (load = { kind, resource, times: [], values: [] }));
  load.times.push(t);
  load.values.push(Math.round(value * LOAD_STEPS) / LOAD_STEPS);
}

function pack<Series extends { times: number[] }>({ times, ...rest }: Series): Packed<Series> {
  return { ...rest, gaps: toGaps(times) };
}

function columnsOf<Row extends object>(rows: readonly Row[]): Columns<Row> {
  const fields = Object.keys(rows[0] ?? {}) as (keyof Row)[];
  return Object.fromEntries(fields.map((field) => [field, rows.map((row) => row[field])])) as unknown as Columns<Row>;
}

function clip(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1).toWellFormed()}…` : text;
}
