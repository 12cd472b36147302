// A program that calls runProcess may await a promise that the role resolves, such as one for its port. It then goes on
// inside the role's turn, and its timers and random numbers would pass for the role's. AsyncLocalStorage could tell
// them apart, but on Node 20 it slows every promise far more. These hooks only mark the promises that a role makes.
import { promiseHooks } from "node:v8";
import { active, type ActiveSimulation } from "#sim";
import type { BoundaryGlobals } from "../boundary/globals.js";
import { whileInUse } from "../boundary/shared-use.js";
import { deferTasks } from "./after-turn.js";

/** Any promise hook costs a sixth of the rate of small calls, so they go once this many turns in a row have had no use for them. */
const MAX_QUIET_TURNS = 50_000;

/** Its subclass adds a private field to any object, which neither the program nor `inspect` can see. */
const Existing = function (object: object) {
  return object;
} as unknown as new (object: object) => object;

class Mark extends Existing {
  #isMarked = true;

  static isOn(object: object): boolean {
    return #isMarked in object;
  }
}

const guards = new WeakMap<ActiveSimulation, ForeignCodeGuard>();
/** Set while foreign code runs in a turn. */
let resumeTurn: (() => void) | undefined;

const useHooks = whileInUse(
  () =>
    promiseHooks.createHook({
      init(promise) {
        if (active?.inside === true) new Mark(promise);
      },
      before(promise) {
        if (active?.inside === true && !Mark.isOn(promise)) resumeTurn = guards.get(active)?.leaveTurn();
      },
      after() {
        resumeTurn?.();
        resumeTurn = undefined;
      },
    }) as () => void,
);

/** Gives the real globals to the code that a role wakes and that is not its own. */
export class ForeignCodeGuard {
  private readonly releaseHooks = useHooks();
  private quietTurns = 0;

  constructor(private readonly globals: BoundaryGlobals) {
    guards.set(globals, this);
  }

  /** Returns what resumes it. */
  leaveTurn(): () => void {
    const restoreTasks = deferTasks();
    this.quietTurns = 0;
    this.globals.inside = false;
    return () => {
      restoreTasks();
      this.globals.inside = true;
    };
  }

  endTurn(): void {
    if (++this.quietTurns === MAX_QUIET_TURNS) this.stop();
  }

  stop(): void {
    if (guards.delete(this.globals)) this.releaseHooks();
  }
}
