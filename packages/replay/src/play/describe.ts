// Actions and events in words, for the report of a difference.
import { isUtf8 } from "node:buffer";
import { inspect } from "node:util";
import { unpack } from "msgpackr";
import { decode, DEFAULT_LIMITS, type Description, formatAddress, type Frame, FrameKind, type TypeTag } from "#core";
import type { Action, Draw, Event, Excerpt } from "../format/records.js";

export interface Names {
  /** Of a connection, link, timer or request. */
  labelOf(id: number): string;
  /** This program's type for a frame, or for the request that it answers. */
  typeOf(connection: number, frame: Frame): TypeTag | undefined;
}

/** Of a long body that is no text. */
const SHOWN_BYTES = 32;

const FRAMES: Readonly<Record<FrameKind, string>> = {
  [FrameKind.Send]: "send",
  [FrameKind.Deliver]: "deliver",
  [FrameKind.Request]: "call",
  [FrameKind.Reply]: "reply to",
  [FrameKind.Failure]: "failure of",
  [FrameKind.Taken]: "receipt of a deliver",
  [FrameKind.Withdraw]: "withdrawal of a deliver",
  [FrameKind.Credit]: "credit",
  [FrameKind.Cancel]: "cancellation of a call",
  [FrameKind.Item]: "item of",
  [FrameKind.Grant]: "room for more items",
};

export function describeAction(action: Action, excerpt: Excerpt, names: Names): string {
  const withBytes = (text: string, description?: Description<unknown>): string =>
    excerpt.size === 0 ? text : `${text}: ${showBytes(excerpt, action.a === "send", description)}`;
  switch (action.a) {
    case "send": {
      const type = names.typeOf(action.id, action.frame);
      const text = `${describeFrame(action.frame, type)} to ${names.labelOf(action.id)}`;
      return withBytes(text, descriptionOf(action.frame, type));
    }
    case "alarm":
      return action.at === Infinity ? "an end to its timed waits" : `a wait or timeout until ${action.at.toFixed(6)} s`;
    case "timer":
      return action.ms === undefined ? "setImmediate" : `a timer of ${action.ms} ms`;
    case "draw":
      return describeDraw(action);
    case "listen":
      return `listen(${action.port})`;
    case "listen-http":
      return `listenHttp(${action.port}), with a clientTimeout of ${action.timeout} s`;
    case "dial":
      return `a connection to ${formatAddress(action.host, action.port)}`;
    case "disk": {
      const { op, path, ...rest } = action.call;
      return withBytes(`disk ${op}(${JSON.stringify(path)}) ${show(rest)}`);
    }
    case "request":
      return `a request to ${action.url}`;
    case "fetch":
      return withBytes(`fetch(${action.method} ${action.url})`);
    case "write":
      return withBytes(
        `${action.isLast ? "the last" : "a"} write for ${names.labelOf(action.id)}${action.head ? ` ${show(action.head)}` : ""}`,
      );
    case "compute":
      return "a computation, or a pause for I/O";
    case "return":
      return "the role returns";
    default:
      return `${action.a} of ${names.labelOf(action.id)}`;
  }
}

export function describeEvent(event: Event, labelOf: Names["labelOf"]): string {
  if (event.e === "frame") return `${describeFrame(event.frame, event.frame.type)} from ${labelOf(event.id)}`;
  if (event.e === "requested") return `${event.head.method} ${event.head.url}`;
  if (event.e === "accepted") return `a connection from ${event.connection.remote.host}`;
  if (event.e === "timer") return labelOf(event.id);
  if (event.e === "emit") return event.name === "exit" ? `its exit with code ${String(event.args[0])}` : event.name;
  if ("id" in event) return `"${event.e}" of ${labelOf(event.id)}`;
  const others = { load: "the loading of its modules", start: "its start", alarm: "a timeout or timer" };
  return { ...others, stop: "the request to stop serving", warn: "a warning" }[event.e];
}

function describeFrame({ kind }: Frame, type: TypeTag | undefined): string {
  const name = type && `"${type.name}"${type.version === 1 ? "" : ` version ${type.version}`}`;
  if (kind <= FrameKind.Request) return `${FRAMES[kind]}(${name ?? ""})`;
  const isAnswer = kind === FrameKind.Reply || kind === FrameKind.Failure || kind === FrameKind.Item;
  return isAnswer ? `${FRAMES[kind]} ${name ?? "a call"}` : FRAMES[kind];
}

function describeDraw({ of, count }: Draw): string {
  if (of === "bytes") return `${count} random bytes`;
  return of === "integer" ? `a random integer out of ${count}` : `${of}()`;
}

function descriptionOf({ kind }: Frame, type: TypeTag | undefined): Description<unknown> | undefined {
  const { payload, request, reply, item } = (type ?? {}) as Partial<Record<string, Description<unknown>>>;
  if (kind <= FrameKind.Request) return payload ?? request;
  return kind === FrameKind.Failure ? undefined : (reply ?? item);
}

function showBytes(
  { size, digest, head }: Excerpt,
  isPacked: boolean,
  description: Description<unknown> | undefined,
): string {
  const isText = !isPacked && isUtf8(head) && !head.includes(0);
  const raw = isText
    ? JSON.stringify(head.toString())
    : `0x${head.toString("hex", 0, size > head.length ? SHOWN_BYTES : undefined)}`;
  if (size > head.length)
    return `${size} bytes that begin ${raw}, and whose rest has the checksum ${digest.toString(16)}`;
  if (!isPacked) return raw;
  try {
    return show(description ? decode(description, head, "payload", DEFAULT_LIMITS.maxDepth) : unpack(head));
  } catch {
    return raw;
  }
}

function show(value: unknown): string {
  return inspect(value, { depth: null, breakLength: Infinity, compact: true });
}
