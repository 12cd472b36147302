// What the other packages use. Users get only public.ts.
export * from "./public.js";
export { FAULT_KINDS } from "./check/plan.js";
export { type SearchOptions, SeedSearch } from "./check/search.js";
export { seedToReplay } from "./replay.js";
