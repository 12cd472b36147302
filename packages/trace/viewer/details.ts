import { max } from "d3-array";
import { button, element } from "./dom.js";
import { count, duration, instant, oneLine, percent } from "./format.js";
import {
  type Item,
  type Lane,
  type Message,
  type Operation,
  type Run,
  extentOf,
  isMessage,
  isOperation,
  spanOf,
} from "./run.js";
import type { Scene } from "./scene.js";
import { meanOverTime } from "./usage.js";
import { FATES, titleOf } from "./words.js";

/** A name and a value. One with no value is left out. */
type Fact = readonly [string, string];
type Sheet = readonly [title: string, facts: readonly Fact[]];

const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];

const at = (scene: Scene, place: number): string => `${instant(scene.timeAt(place))} s`;
const lengthOf = (scene: Scene, from: number, to: number): string => duration(scene.secondsBetween(from, to));

/** Nothing, if it took no time. */
const anyLengthOf = (scene: Scene, from: number, to: number): string =>
  scene.secondsBetween(from, to) > 0 ? lengthOf(scene, from, to) : "";

export interface Actions {
  select(item: Item): void;
  zoomToSelection(): void;
}

export function detailsOf(scene: Scene, item: Item | undefined, actions: Actions): HTMLElement[] {
  if (!item)
    return [
      element(
        "p",
        "",
        "Click an arrow, a state or a line of the log to see its details, or press ",
        element("kbd", "", "j"),
        ".",
      ),
    ];
  const [title, facts] = sheetOf(scene, item);
  const pairs = facts.flatMap(([name, value]) => (value ? [element("dt", "", name), element("dd", "", value)] : []));
  const parts = [element("h2", "", oneLine(title)), element("dl", "", ...pairs)];
  if (extentOf(item)) parts.push(button(() => actions.zoomToSelection(), "Zoom to it ", element("kbd", "", "z")));
  const partner = partnerOf(scene.run, item);
  if (partner) parts.push(button(() => actions.select(partner), `Go to the ${partner.kind} `, element("kbd", "", "r")));
  return parts;
}

export function partnerOf(run: Run, item: Item): Message | undefined {
  return isMessage(item) ? run.messages[item.partner ?? -1] : undefined;
}

function sheetOf(scene: Scene, item: Item): Sheet {
  const { run } = scene;
  if (isMessage(item)) return messageSheet(scene, item);
  if (isOperation(item)) return operationSheet(scene, item);
  if ("doing" in item) return [item.name, laneFacts(scene, item)];
  if ("hosts" in item)
    return [
      `${item.nature === "failure" ? "Run failed" : "Fault"}: ${item.kind}`,
      [
        ["at", at(scene, item.t)],
        ["for", anyLengthOf(scene, item.t, item.until)],
        ["what", item.text],
        item.process === undefined ? ["hosts", item.hosts.join(", ")] : ["process", item.process],
      ],
    ];
  if ("resource" in item) {
    const facts: Fact[] = [
      ["mean", percent(meanOverTime(run, item))],
      ["peak", percent(max(item.values) ?? 0)],
    ];
    return [`Load of ${item.kind} ${item.resource}`, facts];
  }
  const common: Fact[] = [
    ["process", scene.nameOf(item.lane)],
    ["at", at(scene, item.t)],
  ];
  if ("state" in item && run.isGantt) {
    const facts: Fact[] = [
      ["host", run.lanes[item.lane]?.host ?? ""],
      ["started", at(scene, item.t)],
      ["ended", `${at(scene, item.until)}, after ${lengthOf(scene, item.t, item.until)}`],
      ["critical", item.critical ? "yes" : "no"],
    ];
    return [`Task: ${item.detail}`, facts];
  }
  if ("state" in item)
    return [`State: ${item.state}`, [...common, ["for", lengthOf(scene, item.t, item.until)], ["what", item.detail]]];
  const title = item.kind === "log" ? `Log: ${LEVELS[item.level / 10 - 1] ?? item.level}` : `Event: ${item.kind}`;
  return [title, [...common, ["text", item.text], ["fields", item.fields]]];
}

function messageSheet(scene: Scene, message: Message): Sheet {
  const { fate, sent, until, taken } = message;
  const answer = message.kind === "call" ? partnerOf(scene.run, message) : undefined;
  return [
    `Message: ${titleOf(message)}`,
    [
      ["from", scene.nameOf(message.from)],
      ["to", scene.nameOf(message.to)],
      ["payload", message.preview],
      ["size", count(message.bytes, "byte")],
      ["sent", at(scene, sent)],
      fate === "arrived"
        ? ["arrived", `${at(scene, until)}, after ${lengthOf(scene, sent, until)}`]
        : ["fate", FATES[fate]],
      ["in inbox", anyLengthOf(scene, until, taken ?? until)],
      ["round trip", answer?.fate === "arrived" ? lengthOf(scene, sent, answer.until) : ""],
    ],
  ];
}

function operationSheet(scene: Scene, operation: Operation): Sheet {
  const { t, until, hasEnded, client } = operation;
  const process = scene.nameOf(operation.lane);
  return [
    operation.stuck ? "Operation that cannot be ordered" : "Operation in the order that gets furthest",
    [
      ["process", process],
      ["client", client === process ? "" : client],
      ["input", operation.input],
      ["output", operation.output],
      [operation.stuck ? "but" : "effect", operation.note],
      ["started", at(scene, t)],
      ["ended", hasEnded ? `${at(scene, until)}, after ${lengthOf(scene, t, until)}` : "never"],
    ],
  ];
}

function laneFacts(scene: Scene, lane: Lane): Fact[] {
  const { run } = scene;
  const index = run.lanes.indexOf(lane);
  const totals = new Map<string, number>();
  for (const place of lane.times.keys()) {
    const span = spanOf(run, index, place);
    if (span && span.state !== "off")
      totals.set(span.state, (totals.get(span.state) ?? 0) + scene.secondsBetween(span.t, span.until));
  }
  const messages = (test: (message: Message) => boolean): string => count(run.messages.filter(test).length, "message");
  return [
    ["host", lane.host],
    ["sent", messages(({ from }) => from === index)],
    ["received", messages(({ to, fate }) => to === index && fate === "arrived")],
    ...[...totals].map(([state, seconds]): Fact => [state, seconds > 0 ? duration(seconds) : ""]),
  ];
}
