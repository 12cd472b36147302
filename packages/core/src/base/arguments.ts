// Checks for callers that the compiler has not seen: JavaScript, and TypeScript run without a type check.
import { inspect } from "node:util";
import { GrasError } from "../errors.js";

export function invalid(what: string, expected: string, got: unknown): GrasError {
  const shown = inspect(got, { depth: 0, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 4 });
  return new GrasError("INVALID_ARGUMENT", `${what}: expected ${expected}, got ${shown}`);
}

export function checkFunction(value: unknown, what: string): void {
  if (typeof value !== "function") throw invalid(what, "a function", value);
}

/** A bare timeout or function in their place would otherwise be ignored, and the call would wait for ever. */
export function checkOptions(options: unknown): void {
  if (typeof options !== "object" || options === null)
    throw invalid("options", 'an object, as in { timeout: "1s" }', options);
}

/** A promise would otherwise count as true, whatever it resolves to. */
export function checkAnswer(answer: unknown, what: string): boolean {
  if (!(answer instanceof Promise)) return Boolean(answer);
  // The refusal is the one failure that the caller hears of.
  answer.catch(() => undefined);
  throw new GrasError("INVALID_ARGUMENT", `${what}: the function must not be async. Return true or false at once.`);
}

export function checkSignal(signal: AbortSignal): AbortSignal {
  if (signal instanceof AbortSignal) return signal;
  throw invalid("signal", "an AbortSignal", signal);
}

const MAX_LABEL_LENGTH = 200;

/** For a name that only traces and searches see, such as a failpoint's. That of a type goes on the wire. */
export function checkLabel(name: string, what: string): void {
  if (typeof name === "string" && name !== "" && name.length <= MAX_LABEL_LENGTH) return;
  throw invalid(what, `a name of 1 to ${MAX_LABEL_LENGTH} characters`, name);
}
