import type { Machine } from "./machine.js";
import type { AnyModel } from "./model.js";
import { keyValueModel, queueModel, registerModel } from "./models.js";
import { type Operation, hasEnded } from "./operation.js";
import { QueueShortcuts } from "./queue-shortcuts.js";

/** What the search cannot learn from `step`. A wrong one would give a wrong verdict, so only our own models have any. */
export interface Shortcuts {
  /** It changes no state in which it gives its output, so once it fits there is no reason to put it off. */
  readonly isRead?: (operation: Operation) => boolean;
  /** No operation can see this state, or what is made of it, before it is overwritten. All such states are alike. */
  readonly isUnseen?: (state: unknown) => boolean;
  /** If the history has an order with this operation that never ended, it has one without. */
  readonly isNeedless?: (pending: Operation) => boolean;
  /** An operation whose output only this one can have caused. */
  readonly witnessOf?: (pending: Operation) => Operation | undefined;
  /** In which order to try operations that could each go next, as indexes. It can only change the search's pace. */
  readonly arrange?: (operations: readonly Operation[]) => number[] | undefined;
}

const opOf = ({ input }: Operation): unknown => (input as { op?: unknown } | null | undefined)?.op;

export function shortcutsFor({ model, init }: Machine, operations: readonly Operation[]): Shortcuts {
  const isLike = (ours: AnyModel): boolean => model.step === ours.step && model.equals === ours.equals;
  if (isLike(registerModel)) {
    const isFailedCas = (each: Operation): boolean => opOf(each) === "cas" && hasEnded(each) && each.output === false;
    return { isRead: (each) => opOf(each) === "read" || isFailedCas(each) };
  }
  if (isLike(queueModel)) return Array.isArray(init) ? new QueueShortcuts(operations, init) : {};
  if (!isLike(keyValueModel)) return {};
  const isRead = (each: Operation): boolean => opOf(each) === "get";
  const outputs = operations.filter((each) => isRead(each) && hasEnded(each)).map(({ output }) => output);
  const seen = outputs.filter((output) => typeof output === "string").sort();
  return { isRead, isUnseen: (state) => typeof state === "string" && !startsAny(state, seen) };
}

function startsAny(prefix: string, sorted: readonly string[]): boolean {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as string) < prefix) low = middle + 1;
    else high = middle;
  }
  return sorted[low]?.startsWith(prefix) ?? false;
}
