import { type ChildProcess, fork } from "node:child_process";
import type { Recorded } from "#trace/writer";
import { type Order, PULSE_MS, type Report } from "./protocol.js";

/** Why an order was not carried out. A `story` is complete, and a `mishap` is the rest of a sentence on the worker. */
export type Setback =
  { readonly story: string; readonly recorded?: Recorded; readonly refused?: boolean } | { readonly mishap: string };

/** The command's handle on one OS process. A thread that crashed could take the command with it. */
export class Worker {
  readonly #process: ChildProcess;
  readonly #exited: Promise<unknown>;
  #answer: ((setback: Setback | undefined) => void) | undefined;
  /** Once it has one, it answers every order with it. */
  #setback: Setback | undefined;
  #silentMs = 0;
  #outOfMemory = false;

  constructor() {
    const child = fork(new URL("entry.js", import.meta.url), [String(process.pid)], {
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      serialization: "advanced",
    });
    this.#process = child;
    this.#exited = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
    child.stderr?.on("data", (chunk: Buffer) => (this.#outOfMemory ||= chunk.includes("heap out of memory")));
    child.on("message", (report: Report) => {
      this.#silentMs = 0;
      if (report.kind === "failed") this.#fail({ story: report.message, recorded: report.recorded });
      else if (report.kind === "refused") this.#fail({ story: report.message, refused: true });
      else if (report.kind === "done") this.#answer?.(this.#setback);
    });
    child.on("error", (error) => this.#fail({ mishap: `could not be started: ${error.message}` }));
    child.on("exit", (code, signal) => {
      const death = signal === null ? `exited with code ${code ?? 0}` : `was ended by ${signal}`;
      this.#fail({ mishap: this.#outOfMemory ? "ran out of memory" : death });
    });
  }

  /** Resolves to undefined if all went well. */
  async ask(order: Order, patienceSeconds: number): Promise<Setback | undefined> {
    if (this.#setback) return this.#setback;
    this.#silentMs = 0;
    // Ticks are counted and the clock is not read, so that Ctrl-Z or a sleeping laptop is not taken for a loop.
    const watch = setInterval(() => {
      if ((this.#silentMs += PULSE_MS) <= patienceSeconds * 1000) return;
      this.#fail({ mishap: `was stuck for ${patienceSeconds} s, as in a loop that never waits (see --stuck-after)` });
    }, PULSE_MS);
    try {
      return await new Promise((resolve) => {
        this.#answer = resolve;
        // One that cannot be reached is exiting, and that is reported on its own.
        if (this.#process.connected) this.#process.send(order, () => undefined);
      });
    } finally {
      clearInterval(watch);
    }
  }

  /** Resolves once it has gone. */
  async stop(): Promise<void> {
    this.#process.kill("SIGKILL");
    await this.#exited;
  }

  #fail(setback: Setback): void {
    this.#setback ??= setback;
    this.#answer?.(this.#setback);
  }
}
