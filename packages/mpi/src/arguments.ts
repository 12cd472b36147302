// Checks for callers that the compiler has not seen.
import { inspect } from "node:util";
import { type Duration, GrasError, type Node } from "#core/public";
import { ALGORITHMS, type Algorithms } from "./api.js";

const MAX_TAG = 2 ** 31 - 1;

export function invalid(what: string, expected: string, got: unknown): GrasError {
  const shown = inspect(got, { depth: 0, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 4 });
  return new GrasError("INVALID_ARGUMENT", `${what}: expected ${expected}, got ${shown}`);
}

/** A bare tag or root in their place, or a misspelt name, would otherwise quietly mean 0. */
export function checkOptions(options: unknown, call: string, known: readonly string[]): void {
  if (options === undefined) return;
  if (typeof options !== "object" || options === null)
    throw invalid(call, `the options { ${known.join(", ")} }`, options);
  for (const name in options) {
    if (!known.includes(name)) throw invalid(`${call}: an option`, known.join(" or "), name);
  }
}

export function checkRank(rank: number, size: number, what: string): number {
  if (Number.isInteger(rank) && rank >= 0 && rank < size) return rank;
  throw invalid(what, `a rank from 0 to ${size - 1}`, rank);
}

export function checkTag(tag: number, call: string): number {
  if (Number.isInteger(tag) && tag >= 0 && tag <= MAX_TAG) return tag + 0;
  throw invalid(`${call}: tag`, `a whole number from 0 to ${MAX_TAG}`, tag);
}

/** Only the node can read a duration's text, so it is given one for a timer that never runs. */
export function checkTimeout(node: Node, timeout: Duration): void {
  if (typeof timeout === "number" && timeout >= 0) return;
  try {
    node.after(timeout, () => undefined).cancel();
  } catch {
    throw invalid("timeout", 'a duration, such as 1.5 or "250ms"', timeout);
  }
}

export function checkValues<T>(values: readonly T[] | undefined, size: number, call: string): readonly T[] {
  if (!Array.isArray(values)) throw invalid(`${call}: values`, "an array with one value for each rank", values);
  if (values.length !== size) throw invalid(`${call}: values`, `a length of ${size}, one for each rank`, values.length);
  return values as readonly T[];
}

export function checkAlgorithms(algorithms: Algorithms | undefined): Algorithms {
  checkOptions(algorithms, "joinWorld: algorithms", Object.keys(ALGORITHMS));
  for (const [collective, name] of Object.entries<unknown>(algorithms ?? {})) {
    const known: readonly unknown[] = ALGORITHMS[collective as keyof Algorithms];
    if (name !== undefined && !known.includes(name)) {
      throw invalid(`joinWorld: algorithms.${collective}`, known.join(" or "), name);
    }
  }
  return { ...algorithms };
}
