import type { Frame } from "#core";
import type { KernelEvent } from "./kernel.js";
import type { Dial } from "./network.js";
import type { Process } from "./process.js";
import type { Socket } from "./socket.js";
import type { Wire } from "./wire.js";

/** Lets a seed search vary a run within the resource model. */
export interface Meddler {
  /** Extra seconds for the frame that `from` is sending. No frame means that it is closing. */
  delay(from: Process, to: Process, frame: Frame | undefined): number;
  /** Among events set for one instant, those with a lower number go first. The usual one is 0. */
  rank(process: Process): number;
}

/** Lets a model checker decide every order, in place of the resource model. */
export interface Steering {
  wire(from: Socket, to: Socket): Wire;
  /** A dial wants trying. Its `event` does that. */
  dial(dial: Dial): void;
  listened(process: Process, address: string, listening: boolean): void;
  /** Asked when nothing is left that follows at once from the last choice. Undefined ends the run. */
  next(until: number): KernelEvent | undefined;
  fired(event: KernelEvent): void;
  /** One call of `run` is over. */
  stopped(): void;
}
