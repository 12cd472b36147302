import type { TypeTag } from "../api/message.js";
import { crc32 } from "../base/crc32.js";
import { List } from "../base/list.js";
import type { LogRecord } from "../base/log.js";
import { type MessageKind, type ProcessFact, type ProcessState, processName } from "../base/trace-events.js";
import { NO_BYTES } from "../data/index.js";
import type { JobTracer } from "../dispatch/dispatcher.js";
import type { Connection } from "../messaging/connection.js";
import type { Envelope } from "../messaging/envelope.js";
import { bodyBytes, FRAME_HEADER_BYTES, type Frame, FrameKind } from "../messaging/frame.js";
import type { ConnectionTracer, MessageTracer } from "../messaging/tracer.js";
import type { Pending, WaitTracer } from "../waiting/waits.js";
import { preview } from "./preview.js";

export type Recorder = (fact: ProcessFact) => void;

const KINDS: Partial<Record<FrameKind, MessageKind>> = {
  [FrameKind.Send]: "send",
  [FrameKind.Deliver]: "deliver",
  [FrameKind.Request]: "call",
  [FrameKind.Reply]: "reply",
  [FrameKind.Item]: "reply",
  [FrameKind.Failure]: "failure",
};

/**
 * Turns what a runtime does into trace facts. It exists only in a traced process, keeps all its state to itself, and
 * adds no step to any promise chain, so that a traced run is the same run.
 */
export class Tracer implements WaitTracer, MessageTracer, JobTracer {
  readonly #jobs: string[] = [];
  readonly #spans = new List<string>();
  #computing = 0;
  #newestWait: Pending | undefined = undefined;
  #state: ProcessState = "running";
  #detail: string | undefined = undefined;
  #hasStates = true;

  constructor(readonly record: Recorder) {}

  preview(value: unknown): string {
    return preview(value);
  }

  opened(connection: Connection, inbound: boolean): ConnectionTracer {
    return new ChannelTracer(this.record, connection, inbound);
  }

  logged(line: string): void {
    const { level, msg = "", ...rest } = JSON.parse(line) as Partial<LogRecord> & { level: number };
    const fields = Object.entries(rest).filter(([name]) => !["t", "host", "role"].includes(name));
    this.record({ e: "log", level, msg, ...(fields.length > 0 && { fields: Object.fromEntries(fields) }) });
  }

  job(type: string | undefined, run: () => unknown): unknown {
    const detail = type ?? "timer";
    const leave = (): void => {
      this.#jobs.splice(this.#jobs.lastIndexOf(detail), 1);
      this.#stateChanged();
    };
    if (type === undefined) this.record({ e: "timer" });
    this.#jobs.push(detail);
    this.#stateChanged();
    let result;
    try {
      return (result = run());
    } finally {
      if (result instanceof Promise) result.then(leave, leave);
      else leave();
    }
  }

  /** Returns what ends it. */
  span(name: string): () => void {
    const cell = this.#spans.push(name);
    this.#stateChanged();
    return () => {
      this.#spans.remove(cell);
      this.#stateChanged();
    };
  }

  computing(change: 1 | -1): void {
    this.#computing += change;
    this.#stateChanged();
  }

  waitsChanged(newest: Pending | undefined): void {
    this.#newestWait = newest;
    this.#stateChanged();
  }

  timedOut(call: string): void {
    this.record({ e: "timeout", call });
  }

  /** The role has ended. */
  stopStates(): void {
    this.#hasStates = false;
  }

  #stateChanged(): void {
    if (!this.#hasStates) return;
    if (this.#spans.tail !== undefined) this.#enter("span", this.#spans.tail.value);
    else if (this.#computing > 0) this.#enter("computing", undefined);
    else if (this.#jobs.length > 0) this.#enter("handling", this.#jobs.at(-1));
    else if (this.#newestWait !== undefined) this.#enter("waiting", this.#newestWait.describe());
    else this.#enter("running", undefined);
  }

  #enter(state: ProcessState, detail: string | undefined): void {
    if (state === this.#state && detail === this.#detail) return;
    this.#state = state;
    this.#detail = detail;
    this.record(detail === undefined ? { e: "state", state } : { e: "state", state, detail });
  }
}

/** Both ends number a connection's messages as they pass, so that no id need cross the wire. */
class ChannelTracer implements ConnectionTracer {
  readonly #peer: string;
  readonly #sentPrefix: string;
  readonly #receivedPrefix: string;
  #sent = 0;
  #received = 0;
  /** The type that it sent last, and the bytes of its key. */
  #type: TypeTag | undefined = undefined;
  #key = NO_BYTES;

  constructor(
    private readonly record: Recorder,
    private readonly connection: Connection,
    inbound: boolean,
  ) {
    this.#peer = processName(connection.remote.role, connection.remote.host);
    this.#sentPrefix = connection.id + (inbound ? "<" : ">");
    this.#receivedPrefix = connection.id + (inbound ? ">" : "<");
  }

  sent(frame: Frame, preview: string, request?: Envelope): void {
    const fact = {
      e: "send",
      id: `${this.#sentPrefix}${++this.#sent}`,
      kind: KINDS[frame.kind] as MessageKind,
      type: (request ?? frame).type?.name ?? "",
      to: this.#peer,
      bytes: this.connection.chargedBytes?.(frame) ?? FRAME_HEADER_BYTES + bodyBytes(frame),
      preview,
      digest: this.#digest(frame),
    } as const;
    this.record(request === undefined ? fact : { ...fact, re: request.traceId });
  }

  received(frame: Frame, ignored: boolean): void {
    if (KINDS[frame.kind] === undefined) return;
    (frame as Envelope).traceId = `${this.#receivedPrefix}${++this.#received}`;
    if (ignored) this.record({ e: "arrive", id: (frame as Envelope).traceId, ignored });
    else if (frame.kind !== FrameKind.Deliver || this.connection.fetch === undefined) this.fetched(frame as Envelope);
  }

  fetched({ traceId }: Envelope): void {
    this.record({ e: "arrive", id: traceId });
  }

  taken({ traceId }: Envelope): void {
    this.record({ e: "take", id: traceId });
  }

  lost(reason: string): void {
    this.record({ e: "lost", peer: this.#peer, reason });
  }

  #digest({ type, bytes, start, end }: Frame): number {
    const ofBody = crc32(bytes, start, end);
    if (type === undefined) return ofBody;
    if (type !== this.#type) this.#key = Buffer.from((this.#type = type).key);
    return crc32(this.#key, 0, this.#key.length, ofBody);
  }
}
