import { describeDiskFact, GANTT_ROLE, type ProcessEvent } from "#core";
import { endOf, type Trace } from "../trace.js";
import type { Mark, Run } from "./data.js";
import { Faults } from "./faults.js";
import { Lanes } from "./lanes.js";
import { Messages } from "./messages.js";
import { operationsOf } from "./operations.js";
import { Places } from "./places.js";
import { rounded } from "./ticks.js";

const MAX_TEXT_LENGTH = 4000;
const [DEBUG, INFO, WARN, ERROR] = [20, 30, 40, 50];
const END_LEVELS = { done: INFO, killed: WARN, failed: ERROR };

/** Does once, in Node, what the page would otherwise do each time that it is opened. */
export function digest(trace: Trace): Run {
  const { name, mode, complete, events, loads } = trace;
  const [start, end] = [rounded(events[0]?.t ?? 0), rounded(endOf(trace))];
  const places = new Places(end);
  const lanes = new Lanes(events, places);
  const messages = new Messages(lanes, places, end);
  const marks: Mark[] = [];
  const isGantt = events.some((event) => event.e === "start" && event.role === GANTT_ROLE);
  const faults = new Faults(lanes, places, end);

  events.forEach((event, order) => {
    const t = rounded(event.t);
    places.add(event);
    if (event.e === "failure") faults.fail(event.code, clip(event.text), t, order);
    else if (event.e === "fault") faults.add(event, t, order);
    else {
      const lane = lanes.indexOf(event.p);
      if (event.e === "end") faults.unpause(event.p, t);
      const followed = follow(event, lane, order, lanes, messages);
      const note = isGantt ? noteOfTask(event) : followed;
      if (!note) return;
      const [kind, level, text] = note;
      const fields = event.e === "log" && event.fields ? clip(JSON.stringify(event.fields)) : "";
      marks.push({ kind, t, lane, level, text: clip(text), fields, order, place: places.now });
    }
  });
  places.finish();
  const operations = operationsOf(events, places.all, lanes, end);
  const { all, activities } = lanes;
  return {
    name,
    mode,
    complete,
    isGantt,
    start,
    end,
    activities,
    lanes: all,
    messages: messages.all,
    marks,
    faults: faults.all,
    operations,
    loads,
    slotTimes: places.times,
  };
}

type Note = [kind: Mark["kind"], level: number, text: string];

/** The log of a Gantt chart tells of tasks, and not of its lanes. */
function noteOfTask(event: ProcessEvent): Note | undefined {
  if (event.e !== "state" || event.state !== "span") return undefined;
  return ["start", INFO, `${event.detail ?? ""} starts${event.critical ? ", on the critical path" : ""}`];
}

/** Applies an event to the lanes and messages, and returns what the log says of it. */
function follow(event: ProcessEvent, lane: number, order: number, lanes: Lanes, messages: Messages): Note | undefined {
  const t = rounded(event.t);
  switch (event.e) {
    case "start":
      lanes.returned.delete(event.p);
      lanes.enter(lane, t, "running");
      return ["start", INFO, "starts"];
    case "end":
      lanes.enter(lane, t, "off");
      if (event.how === "done") lanes.returned.add(event.p);
      messages.ended(lane, event.how !== "done", t);
      return [event.how, END_LEVELS[event.how], event.error === undefined ? event.how : `${event.how}: ${event.error}`];
    case "state":
      lanes.enter(lane, t, event.state, clip(event.detail ?? ""), event.critical);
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
    case "disk":
      return ["disk", event.error === undefined ? DEBUG : WARN, `disk: ${describeDiskFact(event)}`];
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

function clip(text: string): string {
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH - 1).toWellFormed()}…` : text;
}
