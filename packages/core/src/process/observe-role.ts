import type { Role } from "../api/app.js";
import type { Exit } from "./runtime.js";

/** The same role. The observer hears how it ends just before its runtime does, and delays that by no microtask. */
export function observeRole<Result>(role: Role<Result>, observer: Exit<Result>): Role<Result> {
  return (node, args) => {
    let outcome;
    try {
      outcome = Promise.resolve(role(node, args));
    } catch (error) {
      observer.threw(error);
      throw error;
    }
    outcome.then(observer.returned.bind(observer), observer.threw.bind(observer));
    return outcome;
  };
}
