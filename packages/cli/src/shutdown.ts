import type { Exit } from "#core";
import { DONE } from "./failure.js";
import { onInterrupt } from "./signals.js";

const ROLE_GRACE_MS = 2000;

/** What Ctrl-C and SIGTERM do to `gras node`. A second signal always ends the process at once. */
export class Shutdown implements Exit<unknown> {
  /** What to exit with, unless the role fails or is cut short. */
  exitCode = DONE;
  readonly #controller = new AbortController();
  #stage: "waiting" | "running" | "flushing" = "waiting";

  /** @param failOnSignal Whether a signal that comes before the role has returned makes the exit code 128 + n. */
  constructor(failOnSignal: boolean) {
    onInterrupt((exitCode) => {
      if (failOnSignal && this.#stage !== "flushing") this.exitCode = exitCode;
      if (this.#stage === "waiting") process.exit(this.exitCode);
      if (this.signal.aborted) process.exit(exitCode);
      // Flushing has its own deadline, and cutting it short would lose messages.
      setTimeout(() => this.#stage === "running" && process.exit(exitCode), ROLE_GRACE_MS);
      this.#controller.abort();
    });
  }

  /** Aborts on the first signal, which ends `serve`. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  /** From now on, the role is cut short if it does not end soon after a signal. */
  started(): void {
    this.#stage = "running";
  }

  returned(): void {
    this.#stage = "flushing";
  }

  threw(): void {
    this.#stage = "flushing";
  }
}
