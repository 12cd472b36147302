import { duration, percent } from "./format.js";
import { type Entry, type Item, type Message, type Operation, isMessage, isOperation } from "./run.js";
import type { Scene } from "./scene.js";
import { meanOverTime } from "./usage.js";

const [WARN, ERROR] = [40, 50];

export const FATES = {
  arrived: "",
  lost: "lost",
  pending: "not arrived when the trace ends",
  untraced: "the receiver is not traced",
};

export function toneOf(entry: Entry): "bad" | "warn" | "good" | undefined {
  if (isMessage(entry)) return entry.fate === "lost" || entry.kind === "failure" ? "bad" : undefined;
  if (isOperation(entry)) return entry.stuck ? "bad" : "warn";
  if ("hosts" in entry) return entry.nature === "repair" ? "good" : "bad";
  return entry.level >= ERROR ? "bad" : entry.level >= WARN ? "warn" : undefined;
}

export function titleOf({ kind, type }: Message): string {
  return kind === "send" || kind === "deliver" ? type : `${type} ${kind}`;
}

export function callOf({ input, output, hasEnded }: Operation): string {
  return hasEnded ? input + (output && ` → ${output}`) : `${input} (never ended)`;
}

export function whoOf(scene: Scene, entry: Entry): string {
  return "hosts" in entry
    ? entry.nature === "failure"
      ? "run"
      : "fault"
    : scene.nameOf(isMessage(entry) ? entry.from : entry.lane);
}

export function whatOf(scene: Scene, entry: Entry): string {
  if ("nature" in entry && entry.nature === "failure") return `failed: ${entry.text.replace(/\n[^]*/, "")}`;
  if (isOperation(entry)) return `${entry.stuck ? "cannot be ordered" : "operation"}: ${callOf(entry)}, ${entry.note}`;
  if (!isMessage(entry)) return "fields" in entry ? `${entry.text} ${entry.fields}`.trimEnd() : entry.text;
  const fate = entry.fate === "arrived" ? "" : ` (${FATES[entry.fate]})`;
  return `${titleOf(entry)} → ${scene.nameOf(entry.to)}${fate}${entry.preview && `: ${entry.preview}`}`;
}

/** One line, for a tooltip. */
export function summaryOf(scene: Scene, item: Item): string {
  if ("order" in item) return whatOf(scene, item);
  if ("state" in item) {
    const name = item.state === "span" ? item.detail : `${item.state} ${item.detail}`;
    return `${name} · ${duration(scene.secondsBetween(item.t, item.until))}`;
  }
  return "doing" in item
    ? item.name
    : `${item.kind} ${item.resource} · ${percent(meanOverTime(scene.run, item))} over the run`;
}
