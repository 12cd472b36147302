// What the other packages use. Users get only public.ts.
export * from "./public.js";
export { type KernelEvent, kernelEvent } from "./kernel.js";
export { LogBook } from "./log-book.js";
export type { Dial } from "./network.js";
export { PEER_CLOSED } from "./pipe.js";
export type { Process } from "./process.js";
export type { Socket } from "./socket.js";
export type { Meddler, Steering } from "./steering.js";
export type { Wire } from "./wire.js";
export type { World } from "./world.js";
