// What the other packages use. Users get only public.ts.
export * from "./public.js";
export * from "./address.js";
export { type EntryInput, findRole, freezeDeployment } from "./app.js";
export type * from "./backend.js";
export { decode, encode, recycle } from "./data/index.js";
export { toSeconds } from "./duration.js";
export { messageOf } from "./errors.js";
export * from "./frame.js";
export * from "./heap.js";
export * from "./limits.js";
export * from "./list.js";
export { LogSink } from "./log.js";
export * from "./random.js";
export * from "./trace.js";
export { type Deadline, deadline } from "./runtime/clock.js";
export { checkFunction, invalid } from "./runtime/arguments.js";
export { type Exit, Runtime, type RuntimeOptions, type WaitReport } from "./runtime/runtime.js";
