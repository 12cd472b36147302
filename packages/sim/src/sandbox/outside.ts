import { switchScope } from "./scope.js";

/** Runs code of the real world in the middle of a turn, with the real globals and with no process's scope. */
export function stepOutside<Result>(simulation: { inside: boolean }, action: () => Result): Result {
  if (!simulation.inside) return action();
  simulation.inside = false;
  const scope = switchScope(undefined);
  try {
    return action();
  } finally {
    switchScope(scope);
    simulation.inside = true;
  }
}
