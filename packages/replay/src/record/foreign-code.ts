// A program that calls runProcess may await a promise that the role resolves, such as one for its port. It then goes on
// inside the role's turn, and its timers and random numbers would pass for the role's. AsyncLocalStorage could tell
// them apart, but on Node 20 it slows every promise far more. These hooks only mark the promises that a role makes.
import { promiseHooks } from "node:v8";
import { active } from "#sim";
import { deferTasks } from "./after-turn.js";
import { RecordedGlobals } from "./globals.js";

/** Its subclass adds a private field to any object, which neither the program nor `inspect` can see. */
const Existing = function (object: object) {
  return object;
} as unknown as new (object: object) => object;

class Mark extends Existing {
  // eslint-disable-next-line no-unused-private-class-members -- Only its presence counts.
  #isMarked = true;

  static isOn(object: object): boolean {
    return #isMarked in object;
  }
}

/** Set while foreign code runs in a turn. */
let interrupted: { readonly globals: RecordedGlobals; readonly restoreTasks: () => void } | undefined;

function leaveTurn(): void {
  if (!(active instanceof RecordedGlobals) || !active.inside) return;
  interrupted = { globals: active, restoreTasks: deferTasks() };
  active.inside = false;
}

function resumeTurn(): void {
  if (interrupted === undefined) return;
  interrupted.restoreTasks();
  interrupted.globals.inside = true;
  interrupted = undefined;
}

/** Gives the real globals to the code that a role wakes and that is not its own. Returns what undoes that. */
export function excludeForeignCode(): () => void {
  return promiseHooks.createHook({
    init(promise) {
      if (active?.inside === true) new Mark(promise);
    },
    before(promise) {
      if (active !== undefined && !Mark.isOn(promise)) leaveTurn();
    },
    after: resumeTurn,
  }) as () => void;
}
