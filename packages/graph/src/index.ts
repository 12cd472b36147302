// What the other packages use. Users get only public.ts.
export * from "./public.js";
export { type GraphFile, readGraphFile } from "./files/load-graph.js";
export { SCHEDULER_NAMES, schedulerNamed } from "./schedule/plan.js";
