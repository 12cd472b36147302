import type { Line } from "./format.js";

type Fields = Record<string, unknown>;

const STATES = new Set<unknown>(["span", "computing", "handling", "waiting", "running"]);
const KINDS = new Set<unknown>(["send", "deliver", "call", "reply", "failure"]);
const ENDINGS = new Set<unknown>(["done", "failed", "killed"]);

const isText = (value: unknown): boolean => typeof value === "string";
const isAmount = (value: unknown): boolean => typeof value === "number" && value >= 0 && value < Infinity;

export function isRecord(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isOperation(value: unknown): boolean {
  if (!isRecord(value)) return false;
  const {
    p,
    client,
    input,
    output = "",
    note,
    start,
    end = start,
    stuck,
    messagesAtStart = 0,
    messagesAtEnd = 0,
  } = value;
  return (
    [p, client, input, output, note].every(isText) &&
    [start, end, messagesAtStart, messagesAtEnd].every(Number.isFinite) &&
    typeof stuck === "boolean"
  );
}

/** Each gives its field's name if the value is wrong. */
const must = (name: string, holds: boolean): string | undefined => (holds ? undefined : name);
const text = (name: string, value: unknown): string | undefined => must(name, isText(value));
const maybeText = (name: string, value: unknown): string | undefined =>
  must(name, value === undefined || isText(value));
const time = ({ t }: Fields): string | undefined => must("t", Number.isFinite(t));
const inProcess = (line: Fields): string | undefined => time(line) ?? text("p", line.p);

/** These run millions of times, and are several times as fast as a loop over a table of fields. */
const CHECKS: Record<Line["e"], (line: Fields) => string | undefined> = {
  start: (line) => inProcess(line) ?? text("host", line.host) ?? text("role", line.role),
  end: (line) => inProcess(line) ?? must("how", ENDINGS.has(line.how)) ?? maybeText("error", line.error),
  state: (line) =>
    inProcess(line) ??
    must("state", STATES.has(line.state)) ??
    maybeText("detail", line.detail) ??
    must("critical", line.critical === undefined || line.critical === true),
  send: (line) =>
    inProcess(line) ??
    text("id", line.id) ??
    must("kind", KINDS.has(line.kind)) ??
    text("type", line.type) ??
    text("to", line.to) ??
    must("bytes", isAmount(line.bytes)) ??
    text("preview", line.preview) ??
    must("digest", line.digest === undefined || isAmount(line.digest)) ??
    maybeText("re", line.re),
  arrive: (line) => inProcess(line) ?? text("id", line.id),
  take: (line) => inProcess(line) ?? text("id", line.id),
  timer: inProcess,
  disk: (line) =>
    inProcess(line) ??
    text("op", line.op) ??
    text("path", line.path) ??
    maybeText("to", line.to) ??
    must("bytes", line.bytes === undefined || isAmount(line.bytes)) ??
    maybeText("error", line.error),
  timeout: (line) => inProcess(line) ?? text("call", line.call),
  lost: (line) => inProcess(line) ?? text("peer", line.peer) ?? text("reason", line.reason),
  log: (line) =>
    inProcess(line) ??
    must("level", isAmount(line.level)) ??
    text("msg", line.msg) ??
    must("fields", line.fields === undefined || isRecord(line.fields)),
  fault: (line) =>
    time(line) ??
    text("kind", line.kind) ??
    must("hosts", Array.isArray(line.hosts) && line.hosts.every(isText)) ??
    maybeText("process", line.process) ??
    text("text", line.text),
  failure: (line) =>
    time(line) ??
    text("code", line.code) ??
    text("text", line.text) ??
    must(
      "operations",
      line.operations === undefined || (Array.isArray(line.operations) && line.operations.every(isOperation)),
    ),
  resource: ({ id, kind, name }) =>
    must("id", isAmount(id)) ?? must("kind", kind === "link" || kind === "cpu") ?? text("name", name),
  load: (line) =>
    time(line) ??
    must("shares", Array.isArray(line.shares) && line.shares.length % 2 === 0 && line.shares.every(isAmount)),
};

/** For each kind of line, a function that names its first wrong field. A later release may add kinds within a version. */
export const SCHEMA: ReadonlyMap<string, (line: Fields) => string | undefined> = new Map(Object.entries(CHECKS));
