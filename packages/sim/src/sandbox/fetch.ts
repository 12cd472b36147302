import { type ActiveSimulation, active } from "./active.js";
import { inProcess, replace, type Replacement } from "./stand-in.js";

export const GLOBAL_FETCH: Replacement[] = replace("", globalThis, {
  fetch: inProcess(({ globals }, ...args) => {
    // No call of a process that has ended settles.
    if (globals === undefined) return new Promise(() => undefined);
    // A module that fetches as it loads is then loaded for real, and shared.
    const refusal = globals.loading ? (active as ActiveSimulation).refuse("called fetch") : undefined;
    return refusal ? Promise.reject(refusal) : globals.fetch(...(args as Parameters<typeof fetch>));
  }),
});
