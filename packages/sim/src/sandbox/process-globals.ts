import type { Clock } from "#core";
import type { EventOwner } from "../kernel/event.js";
import type { GlobalScope } from "./scope.js";
import type { TimerOwner } from "./timeouts.js";

/** What the globals of one life of a process read and do. */
export interface RunningGlobals extends TimerOwner {
  /** On its own clock. */
  readonly startedAt: number;
  /** Whether it is running the top level of its modules. */
  loading: boolean;
  fetch(...args: Parameters<typeof fetch>): Promise<Response>;
}

/** A process, as the stand-ins see it. */
export interface RunningProcess {
  /** `role@host`. */
  readonly label: string;
  /** Undefined unless it is running. */
  readonly globals: RunningGlobals | undefined;
}

/** Those of a simulated process. */
export interface ProcessGlobals extends RunningGlobals {
  readonly clock: Clock;
  /** Set if it has modules of its own. */
  scope: GlobalScope | undefined;
  /** Apart from `node.random()`, so that a library's draws do not make that differ between the modes. */
  random(): number;
  randomForCrypto(): number;
}

/** A simulated process, as the sandbox sees it. */
export interface SandboxedProcess extends EventOwner, RunningProcess {
  readonly globals: ProcessGlobals | undefined;
  /** Seconds by which its host's `Date` is ahead of its monotonic clock. */
  readonly wallOffset: number;
  /** Ends it for an exception that nothing can catch. */
  crashed(error: unknown): void;
}
