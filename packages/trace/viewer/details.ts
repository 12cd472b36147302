import { max } from "d3-array";
import { button, element } from "./dom.js";
import { count, duration, instant, oneLine, percent } from "./format.js";
import { type Item, type Lane, type Message, type Run, extentOf, isMessage, spanOf } from "./run.js";
import type { Scene } from "./scene.js";
import { meanUsage } from "./usage.js";
import { FATES, titleOf } from "./words.js";

/** A name and a value. One with no value is left out. */
type Fact = readonly [string, string];
type Sheet = readonly [title: string, facts: readonly Fact[]];

const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];

const at = (t: number): string => `${instant(t)} s`;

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
  if ("doing" in item) return [item.name, laneFacts(run, item)];
  if ("hosts" in item)
    return [
      `${item.nature === "failure" ? "Run failed" : "Fault"}: ${item.kind}`,
      [
        ["at", at(item.t)],
        ["for", item.until > item.t ? duration(item.until - item.t) : ""],
        ["what", item.text],
        item.process === undefined ? ["hosts", item.hosts.join(", ")] : ["process", item.process],
      ],
    ];
  if ("resource" in item) {
    const facts: Fact[] = [
      ["mean", percent(meanUsage(item, run.start, run.end))],
      ["peak", percent(max(item.values) ?? 0)],
    ];
    return [`Load of ${item.kind} ${item.resource}`, facts];
  }
  const common: Fact[] = [
    ["process", scene.nameOf(item.lane)],
    ["at", at(item.t)],
  ];
  if ("state" in item)
    return [`State: ${item.state}`, [...common, ["for", duration(item.until - item.t)], ["what", item.detail]]];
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
      ["sent", at(sent)],
      fate === "arrived" ? ["arrived", `${at(until)}, after ${duration(until - sent)}`] : ["fate", FATES[fate]],
      ["in inbox", taken !== null && taken > until ? duration(taken - until) : ""],
      ["round trip", answer?.fate === "arrived" ? duration(answer.until - sent) : ""],
    ],
  ];
}

function laneFacts(run: Run, lane: Lane): Fact[] {
  const index = run.lanes.indexOf(lane);
  const totals = new Map<string, number>();
  for (const place of lane.times.keys()) {
    const span = spanOf(run, index, place);
    if (span && span.state !== "off") totals.set(span.state, (totals.get(span.state) ?? 0) + span.until - span.t);
  }
  const messages = (test: (message: Message) => boolean): string => count(run.messages.filter(test).length, "message");
  return [
    ["host", lane.host],
    ["sent", messages(({ from }) => from === index)],
    ["received", messages(({ to, fate }) => to === index && fate === "arrived")],
    ...[...totals].map(([state, seconds]): Fact => [state, seconds > 0 ? duration(seconds) : ""]),
  ];
}
