import { GrasError, invalid } from "#core";
import { checkNames } from "../option-names.js";
import type { Limits } from "./budget.js";
import { type Calls, toCalls } from "./calls.js";
import { notLinearizable } from "./explain.js";
import { Machine } from "./machine.js";
import type { Model } from "./model.js";
import { MAX_OPERATIONS, type Operation, checkOperation, hasEnded } from "./operation.js";
import { canonical } from "./plain-data.js";
import { Search, type Verdict } from "./search.js";
import { type Shortcuts, shortcutsFor } from "./shortcuts.js";
import { show } from "./show.js";
import { tiesOf } from "./ties.js";

export interface HistoryOptions {
  /** How many operations it may try to add to an order, for each key. The default is 20,000,000. */
  readonly maxSteps?: number;
  /** Roughly how much the search of a key may keep. The default is 512 MiB. */
  readonly maxMemoryBytes?: number;
}

const DEFAULTS: Limits = { maxSteps: 20_000_000, maxMemoryBytes: 2 ** 29 };
/** Keeps the tables of a search below the most entries that a Map can have. */
const MOST_MEMORY_BYTES = 2 ** 31;
const FIRST_PASS_STEPS = 20_000;
const FIRST_PASS_STEPS_PER_CALL = 20;
const PASS_GROWTH = 8;

/** The operations of one key. */
interface Part {
  readonly name: string;
  readonly calls: Calls;
  readonly shortcuts: Shortcuts;
}

/**
 * Returns if the operations can be put in one order that the model accepts, and in which each that ended before another
 * started goes before it. Throws `NOT_LINEARIZABLE` if they cannot, and `HISTORY_LIMIT` if it could not find out.
 */
export function checkHistory<State, Input, Output>(
  model: Model<State, Input, Output>,
  operations: readonly Operation<NoInfer<Input>>[],
  options: HistoryOptions = {},
): void {
  const machine = new Machine(model);
  const limits = toLimits(options);
  checkOperations(operations);
  let undecided: GrasError | undefined;
  // In passes with growing budgets, so that a key which is hard does not hold up one which is plainly wrong.
  for (let parts = split(machine, operations), scale = 1; parts.length > 0; scale *= PASS_GROWTH) {
    const isLast = parts.length === 1;
    parts = parts.filter((part) => {
      const share = scale * (FIRST_PASS_STEPS + FIRST_PASS_STEPS_PER_CALL * part.calls.ended.length);
      const maxSteps = isLast ? limits.maxSteps : Math.min(limits.maxSteps, share);
      const verdict = new Search(machine, part.calls, part.shortcuts, { ...limits, maxSteps }).run();
      if (verdict.is === "linearizable") return false;
      if (verdict.is === "not linearizable") throw notLinearizable(machine, part.name, verdict.deadEnd, part.calls.all);
      if (verdict.limit === "maxSteps" && maxSteps < limits.maxSteps) return true;
      undecided ??= outOfBudget(part, verdict, limits);
      return false;
    });
  }
  if (undecided) throw undecided;
}

function toLimits(options: HistoryOptions): Limits {
  checkNames("checkHistory", options, Object.keys(DEFAULTS));
  const { maxSteps = DEFAULTS.maxSteps, maxMemoryBytes = DEFAULTS.maxMemoryBytes } = options;
  if (!Number.isSafeInteger(maxSteps) || maxSteps < 1)
    throw invalid("maxSteps", "a whole number (1 or more)", maxSteps);
  if (!Number.isInteger(maxMemoryBytes) || maxMemoryBytes < 1 || maxMemoryBytes > MOST_MEMORY_BYTES) {
    throw invalid("maxMemoryBytes", `a whole number from 1 to ${MOST_MEMORY_BYTES}`, maxMemoryBytes);
  }
  return { maxSteps, maxMemoryBytes };
}

function checkOperations(operations: unknown): void {
  if (!Array.isArray(operations)) {
    throw invalid("checkHistory: operations", "an array, such as a recorder's .operations", operations);
  }
  if (operations.length > MAX_OPERATIONS) {
    const problem = `The history has ${operations.length} operations, and checkHistory takes ${MAX_OPERATIONS}.`;
    throw new GrasError("HISTORY_LIMIT", `${problem} Check a shorter run.`);
  }
  for (const [index, operation] of operations.entries()) checkOperation(operation, index);
}

function split(machine: Machine, operations: readonly Operation[]): Part[] {
  const groups = new Map<string, { key: unknown; members: Operation[] }>();
  for (const operation of operations) {
    const key = machine.keyOf(operation.input);
    const text = canonical(key, "checkHistory: a key");
    if (!groups.has(text)) groups.set(text, { key, members: [] });
    groups.get(text)?.members.push(operation);
  }
  const ties = tiesOf(operations);
  return Array.from(groups.values(), ({ key, members }) => {
    const shortcuts = shortcutsFor(machine, members);
    const name = key === undefined ? "The history" : `The history of key ${show(key)}`;
    return { name, calls: toCalls(members, shortcuts, ties), shortcuts };
  });
}

function outOfBudget(
  { name, calls }: Part,
  { limit, ordered }: Verdict & { is: "undecided" },
  limits: Limits,
): GrasError {
  const neverEnded = calls.all.filter(({ operation }) => !hasEnded(operation)).length;
  return new GrasError(
    "HISTORY_LIMIT",
    `${name} may or may not be linearizable: the search reached its limit of ${limits[limit]} (${limit}). It had ` +
      `ordered ${ordered} of ${calls.all.length} operations, of which ${neverEnded} never ended. Use more keys, or ` +
      `fewer clients at once, or raise ${limit}.`,
  );
}
