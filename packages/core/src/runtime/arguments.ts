// Checks for callers that the compiler has not seen: JavaScript, and TypeScript run without a type check.
import { inspect } from "node:util";
import { GrasError } from "../errors.js";
import type { MessageType, RpcType } from "../message.js";

export type AnyType = MessageType<unknown> | RpcType<unknown, unknown>;

export function invalid(what: string, expected: string, got: unknown): GrasError {
  const shown = inspect(got, { depth: 0, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 4 });
  return new GrasError("INVALID_ARGUMENT", `${what}: expected ${expected}, got ${shown}`);
}

export function checkFunction(value: unknown, what: string): void {
  if (typeof value !== "function") throw invalid(what, "a function", value);
}

export function checkSignal(signal: AbortSignal): AbortSignal {
  if (signal instanceof AbortSignal) return signal;
  throw invalid("signal", "an AbortSignal", signal);
}

/** @param kind The only kind allowed, if there is one. */
export function checkType(type: AnyType | undefined, what: string, kind?: AnyType["kind"]): void {
  const actual: unknown = type?.kind;
  if (type === undefined || (actual !== "message" && actual !== "rpc")) {
    throw invalid(what, `a type made by ${kind ? `${kind}()` : "message() or rpc()"}`, type);
  }
  if (kind === undefined || actual === kind) return;
  const remedy = actual === "rpc" ? "an RPC. Use call and on" : "a one-way message. Use send or deliver";
  throw new GrasError("INVALID_ARGUMENT", `${what}: "${type.name}" is ${remedy}.`);
}
