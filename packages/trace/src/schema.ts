import type { TraceEvent } from "#core";

type Test = (value: unknown) => boolean;

const text: Test = (value) => typeof value === "string";
const amount: Test = (value) => Number.isFinite(value) && (value as number) >= 0;
const texts: Test = (value) => Array.isArray(value) && value.every(text);
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || test(value);
const oneOf =
  (...words: unknown[]): Test =>
  (value) =>
    words.includes(value);

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

const FIELDS: Record<TraceEvent["e"], Record<string, Test>> = {
  start: { p: text, host: text, role: text },
  end: { p: text, how: oneOf("done", "failed", "killed"), error: optional(text) },
  state: { p: text, state: oneOf("computing", "handling", "waiting", "running"), detail: optional(text) },
  send: {
    p: text,
    id: text,
    kind: oneOf("send", "deliver", "call", "reply", "failure"),
    type: text,
    to: text,
    bytes: amount,
    preview: text,
    digest: optional(amount),
    re: optional(text),
  },
  arrive: { p: text, id: text },
  take: { p: text, id: text },
  timer: { p: text },
  timeout: { p: text, call: text },
  lost: { p: text, peer: text, reason: text },
  log: { p: text, level: amount, msg: text, fields: optional(isRecord) },
  fault: { kind: text, hosts: texts, text },
  load: { kind: oneOf("link", "cpu"), resource: text, value: amount },
};

const RULES = new Map<unknown, [string, Test][]>(
  Object.entries(FIELDS).map(([e, fields]) => [e, Object.entries({ t: Number.isFinite, ...fields })]),
);

/** A later release may add kinds of event within a version. */
export function isKnown({ e }: Record<string, unknown>): boolean {
  return RULES.has(e);
}

export function wrongField(event: Record<string, unknown>): string | undefined {
  return RULES.get(event.e)?.find(([name, holds]) => !holds(event[name]))?.[0];
}
