import type { DeploymentEntry, GrasError, Limits, LogSink } from "#core";
import type { Platform } from "#model";
import type { Kernel } from "./kernel.js";
import type { Network } from "./network.js";
import type { Power } from "./power.js";

/** What the processes of one simulation share. */
export interface World {
  readonly platform: Platform;
  readonly kernel: Kernel;
  readonly network: Network;
  readonly power: Power;
  readonly log: LogSink;
  readonly seed: number;
  readonly limits: Limits;
  readonly exposeStacks: boolean;
  deployment: readonly DeploymentEntry[];
  /** How many things the run is waiting for. */
  awaited: number;
  /** Ends the run. */
  failure: GrasError | undefined;
}
