import { checkLabel, GrasError, messageOf } from "#core";

const MAX_GOALS = 1000;

interface Condition {
  readonly name: string;
  readonly holds: () => unknown;
  held: boolean;
}

/** The states that a scenario has marked with `sim.sometimes`. */
export class Goals {
  /** Whether each has been reached. */
  readonly reached = new Map<string, boolean>();
  /** Set by a search. With none, no condition is ever called. */
  listener: ((name: string) => void) | undefined = undefined;
  readonly conditions: Condition[] = [];

  mark(name: string, condition: boolean | (() => unknown) | undefined): void {
    checkLabel(name, "sometimes");
    const isNew = !this.reached.has(name);
    if ((isNew && this.reached.size === MAX_GOALS) || this.conditions.length > MAX_GOALS) {
      throw new GrasError("INVALID_ARGUMENT", `sometimes: a run may have at most ${MAX_GOALS} names or conditions`);
    }
    if (isNew) this.reached.set(name, false);
    if (typeof condition !== "function") {
      if (condition) this.#reach(name);
    } else if (this.listener) this.conditions.push({ name, holds: condition, held: false });
  }

  /** Called after each event. Returns what is wrong with a condition, if anything is. */
  review(): GrasError | undefined {
    for (const condition of this.conditions) {
      let holds;
      try {
        holds = condition.holds();
      } catch (cause) {
        const message = `the condition of sometimes("${condition.name}") threw: ${messageOf(cause)}`;
        return new GrasError("INVALID_ARGUMENT", message, { cause });
      }
      if (holds instanceof Promise) {
        return new GrasError("INVALID_ARGUMENT", `the condition of sometimes("${condition.name}") must not be async`);
      }
      if (holds && !condition.held) this.#reach(condition.name);
      condition.held = Boolean(holds);
    }
    return undefined;
  }

  #reach(name: string): void {
    this.reached.set(name, true);
    this.listener?.(name);
  }
}
