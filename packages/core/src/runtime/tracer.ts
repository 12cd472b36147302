import { inspect } from "node:util";
import { crc32 } from "node:zlib";
import { FRAME_HEADER_BYTES, type Frame, FrameKind } from "../frame.js";
import type { LogRecord } from "../log.js";
import { type MessageKind, type ProcessFact, type ProcessState, processName } from "../trace.js";
import type { Channel } from "./channel.js";
import type { Job } from "./dispatcher.js";
import type { Runtime } from "./runtime.js";

const KINDS: Partial<Record<FrameKind, MessageKind>> = {
  [FrameKind.Send]: "send",
  [FrameKind.Deliver]: "deliver",
  [FrameKind.Request]: "call",
  [FrameKind.Reply]: "reply",
  [FrameKind.Failure]: "failure",
};
const MAX_PREVIEW_LENGTH = 120;
const PREVIEW = { depth: 2, breakLength: Infinity, maxArrayLength: 6, maxStringLength: 48, customInspect: false };

/**
 * Turns what a runtime does into trace facts. It exists only in a traced process, keeps all its state to itself, and
 * adds no step to any promise chain, so that a traced run is the same run.
 */
export class Tracer {
  /** Both ends number a connection's messages as they pass, so that no id need cross the wire. */
  readonly #counts = new WeakMap<Channel, { sent: number; received: number }>();
  readonly #ids = new WeakMap<Frame, string>();
  readonly #jobs: string[] = [];
  #computing = 0;
  #shown = "running";

  constructor(
    private readonly runtime: Runtime,
    readonly record: (fact: ProcessFact) => void,
  ) {}

  preview(value: unknown): string {
    const text = value === undefined ? "" : inspect(value, { ...PREVIEW, compact: true });
    return text.length > MAX_PREVIEW_LENGTH ? `${text.slice(0, MAX_PREVIEW_LENGTH - 1).toWellFormed()}…` : text;
  }

  /** @param request What a reply or failure answers. */
  sent(channel: Channel, frame: Frame, preview: string, request?: Frame): void {
    const kind = KINDS[frame.kind];
    if (!kind || !channel.connection) return;
    this.record({
      e: "send",
      id: `${channel.connection.id}${channel.inbound ? "<" : ">"}${++this.#countsOf(channel).sent}`,
      kind,
      type: (request ?? frame).type?.name ?? "",
      to: processName(channel.remote.role, channel.remote.host),
      bytes: channel.connection.chargedBytes?.(frame) ?? FRAME_HEADER_BYTES + frame.body.length,
      preview,
      digest: frame.type ? crc32(frame.type.key, crc32(frame.body)) : crc32(frame.body),
      ...(request && { re: this.#ids.get(request) }),
    });
  }

  received(channel: Channel, frame: Frame): void {
    if (!KINDS[frame.kind] || !channel.connection) return;
    const id = `${channel.connection.id}${channel.inbound ? ">" : "<"}${++this.#countsOf(channel).received}`;
    this.#ids.set(frame, id);
    if (frame.kind !== FrameKind.Deliver || !channel.connection.fetch) this.message("arrive", frame);
  }

  message(e: "arrive" | "take", frame: Frame): void {
    this.record({ e, id: this.#ids.get(frame) ?? "" });
  }

  lost(channel: Channel, reason: string): void {
    this.record({ e: "lost", peer: processName(channel.remote.role, channel.remote.host), reason });
  }

  logged(line: string): void {
    const { level, msg = "", ...rest } = JSON.parse(line) as Partial<LogRecord> & { level: number };
    const fields = Object.entries(rest).filter(([name]) => !["t", "host", "role"].includes(name));
    this.record({ e: "log", level, msg, ...(fields.length > 0 && { fields: Object.fromEntries(fields) }) });
  }

  /** @param name A message type, or nothing for a timer. */
  job(name: string | undefined, job: Job): Job {
    const detail = name ?? "timer";
    const leave = (): void => {
      this.#jobs.splice(this.#jobs.lastIndexOf(detail), 1);
      this.stateChanged();
    };
    return () => {
      if (name === undefined) this.record({ e: "timer" });
      this.#jobs.push(detail);
      this.stateChanged();
      let result;
      try {
        return (result = job());
      } finally {
        if (result instanceof Promise) result.then(leave, leave);
        else leave();
      }
    };
  }

  computing(change: 1 | -1): void {
    this.#computing += change;
    this.stateChanged();
  }

  stateChanged(): void {
    if (this.runtime.ended) return;
    const [state, detail] = this.#state();
    const shown = state + (detail ?? "");
    if (shown !== this.#shown)
      this.record(detail === undefined ? { e: "state", state } : { e: "state", state, detail });
    this.#shown = shown;
  }

  #state(): [ProcessState, string?] {
    if (this.#computing > 0) return ["computing"];
    if (this.#jobs.length > 0) return ["handling", this.#jobs.at(-1)];
    const newest = this.runtime.waits.tail?.value;
    return newest ? ["waiting", newest.describe()] : ["running"];
  }

  #countsOf(channel: Channel): { sent: number; received: number } {
    let counts = this.#counts.get(channel);
    if (!counts) this.#counts.set(channel, (counts = { sent: 0, received: 0 }));
    return counts;
  }
}
