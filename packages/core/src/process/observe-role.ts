import type { Role } from "../api/app.js";
import { runWithCleanups } from "./cleanups.js";
import type { Exit } from "./runtime.js";

/** The same role. The observer hears how it and its cleanups have ended, before any connection closes. */
export function observeRole<Result>(role: Role<Result>, observer: Exit<Result>): Role<Result> {
  return async (node, args) => {
    let result;
    try {
      result = await runWithCleanups(role, node, args);
    } catch (error) {
      observer.threw(error);
      throw error;
    }
    observer.returned(result);
    return result;
  };
}
