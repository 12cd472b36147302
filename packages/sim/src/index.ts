// What the other packages use. Users get only public.ts.
export * from "./public.js";
export { type Fate, FATES, type FateSubject } from "./disk/fate.js";
export { type EventOwner, type KernelEvent, kernelEvent } from "./kernel/event.js";
export type { EventScheduler, Kernel } from "./kernel/kernel.js";
export type { Perturbation } from "./kernel/perturbation.js";
export { realImmediate, realNanoseconds } from "./kernel/real-time.js";
export type { IsolatedApp } from "./modules/isolated-app.js";
export type { Dial } from "./network/dial.js";
export type { NetworkScheduler } from "./network/scheduler.js";
export type { Socket } from "./network/socket.js";
export { isPartOf, PEER_CLOSED, type Wire } from "./network/wire.js";
export { tracedMessagesOf } from "./process/message-count.js";
export type { Process } from "./process/process.js";
export { modulesOf, openApp } from "./run/load-app.js";
export {
  active,
  type ActiveSimulation,
  outsideSimulation,
  setActive,
  simulation as runningSimulation,
} from "./sandbox/active.js";
export { installGlobals, isRegistered, registerGlobals, replaceGlobals, restoreGlobals } from "./sandbox/globals.js";
export { stepOutside } from "./sandbox/outside.js";
export type { RunningGlobals, RunningProcess } from "./sandbox/process-globals.js";
export { GlobalScope, switchScope } from "./sandbox/scope.js";
export { install, replace, simulated } from "./sandbox/stand-in.js";
export { type SimTimer, TimerIds } from "./sandbox/timeouts.js";
export { LogBuffer } from "./run/log-buffer.js";
export { SIMULATION_OPTIONS } from "./run/simulation.js";
export type { World } from "./run/world.js";
