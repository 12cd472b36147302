import type { ProcessEvent } from "#core";
import { type AnyTrace, withLoads } from "../trace.js";
import { clip, oneLine } from "./escapes.js";
import { labelOf, type Message, MessageTracker, outline, remarkOn, verdictOf } from "./outline.js";

const MAX_TEXT_LENGTH = 1000;

/** A Paje file starts by defining the records that it uses. */
const RECORDS = {
  DefineContainerType: "Alias string,Type string,Name string",
  DefineStateType: "Alias string,Type string,Name string",
  DefineEventType: "Alias string,Type string,Name string",
  DefineVariableType: "Alias string,Type string,Name string,Color color",
  DefineLinkType: "Alias string,Type string,StartContainerType string,EndContainerType string,Name string",
  DefineEntityValue: "Alias string,Type string,Name string,Color color",
  CreateContainer: "Time date,Alias string,Type string,Container string,Name string",
  DestroyContainer: "Time date,Type string,Name string",
  SetState: "Time date,Type string,Container string,Value string",
  NewEvent: "Time date,Type string,Container string,Value string",
  SetVariable: "Time date,Type string,Container string,Value double",
  StartLink:
    "Time date,Type string,Container string,Value string,StartContainer string,Key string,Size double,Preview string",
  EndLink: "Time date,Type string,Container string,Value string,EndContainer string,Key string",
};
const NUMBERS = new Map(Object.keys(RECORDS).map((name, number) => [name, number]));

const COLOURS = {
  running: "0.6 0.8 0.6",
  computing: "0.9 0.6 0.1",
  span: "0.7 0.5 0.9",
  handling: "0.2 0.5 0.9",
  waiting: "0.8 0.8 0.8",
  done: "1 1 1",
  failed: "0.8 0.1 0.1",
  killed: "0.2 0.2 0.2",
};
/** Paje has no link with one end, so a message that never arrived ends here, at once. */
const NOWHERE = "nowhere";

/** For ViTE and pajeng. There is one link for each message sent. */
export function* toPaje(trace: AnyTrace): Generator<string> {
  const known = outline(trace);
  yield* definitions();
  const lanes = new Map([...known.processes].map(([name, number]) => [`p${number}`, name]));
  if (known.receivers.includes(undefined)) lanes.set(NOWHERE, "(never arrived)");
  for (const [alias, name] of lanes) yield record("CreateContainer", 0, alias, "P", 0, quote(name));

  const resources = new Map<string, string>();
  const messages = new MessageTracker(known);
  let last = 0;
  for (const event of withLoads(trace)) {
    last = event.t;
    const time = event.t.toFixed(9);
    if (event.e === "fault") {
      yield record("NewEvent", time, "F", 0, quote(`fault: ${event.text}`));
    } else if (event.e === "failure") {
      yield record("NewEvent", time, "X", 0, quote(verdictOf(event)));
    } else if (event.e === "load") {
      const name = `${event.kind} ${event.resource}`;
      let alias = resources.get(name);
      if (alias === undefined) {
        resources.set(name, (alias = `r${resources.size + 1}`));
        yield record("CreateContainer", time, alias, "R", 0, quote(name));
      }
      yield record("SetVariable", time, "L", alias, event.value);
    } else {
      yield* processRecords(event, time, `p${known.processes.get(event.p) ?? 0}`, messages.of(event));
    }
  }
  // pj_dump leaves out some of what happens in a file's last instant.
  const after = (last + Math.max(1e-6, last * 1e-12)).toFixed(9);
  for (const alias of lanes.keys()) yield record("DestroyContainer", after, "P", alias);
}

function* definitions(): Generator<string> {
  for (const [number, [name, fields]] of Object.entries(RECORDS).entries()) {
    yield `%EventDef Paje${name} ${number}\n`;
    for (const field of fields.split(",")) yield `%  ${field}\n`;
    yield "%EndEventDef\n";
  }
  yield record("DefineContainerType", "P", 0, "Process");
  yield record("DefineContainerType", "R", 0, "Resource");
  yield record("DefineStateType", "S", "P", "Activity");
  yield record("DefineEventType", "E", "P", "Remark");
  yield record("DefineEventType", "F", 0, "Fault");
  yield record("DefineEventType", "X", 0, "Failure");
  yield record("DefineVariableType", "L", "R", "Load", quote(COLOURS.handling));
  yield record("DefineLinkType", "M", 0, "P", "P", "Message");
  for (const [state, colour] of Object.entries(COLOURS))
    yield record("DefineEntityValue", state, "S", state, quote(colour));
}

function* processRecords(
  event: ProcessEvent,
  time: string,
  process: string,
  message: Message | undefined,
): Generator<string> {
  if (event.e === "start") yield record("SetState", time, "S", process, "running");
  if (event.e === "state") yield record("SetState", time, "S", process, event.state);
  if (event.e === "end") yield record("SetState", time, "S", process, event.how);
  if (message?.send === event) {
    const label = quote(labelOf(message.send));
    const { bytes, preview } = message.send;
    yield record("StartLink", time, "M", 0, label, process, message.number, bytes, quote(preview));
    if (message.receiver === undefined) yield record("EndLink", time, "M", 0, label, NOWHERE, message.number);
  } else if (message) {
    yield record("EndLink", time, "M", 0, quote(labelOf(message.send)), process, message.number);
  }
  const remark = remarkOn(event);
  if (remark !== undefined) yield record("NewEvent", time, "E", process, quote(remark));
}

function record(name: keyof typeof RECORDS, ...fields: (string | number)[]): string {
  return `${NUMBERS.get(name) ?? 0} ${fields.join(" ")}\n`;
}

/** Paje has no escape for a quotation mark, and its readers stumble on an empty string. */
function quote(text: string): string {
  return `"${oneLine(clip(text, MAX_TEXT_LENGTH)).replaceAll('"', "”") || " "}"`;
}
