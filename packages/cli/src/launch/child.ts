import { type ChildProcess, fork } from "node:child_process";
import type { Readable } from "node:stream";
import { type DeploymentEntry, LAST_MESSAGE_SECONDS } from "#core";
import { Lines } from "../lines.js";
import { FINISHING_MS, type Order, type Report, TRACE_PIPE } from "./protocol.js";

/** How long a child that was told to stop has before it is killed. */
const STOP_MS = 250;
/** How long output is read after an exit. A process that the application started may hold the pipes for ever. */
const DRAIN_MS = 1000;
/** Turns of the event loop, which together read more than a pipe holds. */
const MAX_DRAIN_TURNS = 16;

// V8 counts buffers towards the heap's limit, so a small heap has a full collection for every large message or two.
// And malloc hands each large buffer back to the system, so that the next costs a fault for every page.
const V8_FLAGS = ["--initial-old-space-size=96"];
const GLIBC_TUNABLES = `glibc.malloc.mmap_threshold=${32 * 2 ** 20}:glibc.malloc.trim_threshold=${256 * 2 ** 20}`;

export interface ChildEvents {
  onReport(report: Report): void;
  onStdout(line: string): void;
  onStderr(line: string): void;
  /** Only in a traced run. */
  readonly onTrace: ((pipe: Readable) => void) | undefined;
  /** It is ending in a way that neither its role nor the launcher chose. */
  onCrash(reason: string, signal?: NodeJS.Signals): void;
  /** It has exited, and all its output has been passed on. */
  onEnd(): void;
}

/** The launcher's handle on one OS process. */
export class Child {
  readonly #process: ChildProcess;
  #killer: NodeJS.Timeout | undefined;
  #patience: NodeJS.Timeout | undefined;

  constructor(
    readonly entry: DeploymentEntry,
    events: ChildEvents,
  ) {
    const child = fork(new URL("entry.js", import.meta.url), [String(process.pid)], {
      stdio: ["ignore", "pipe", "pipe", "ipc", events.onTrace ? "pipe" : "ignore"],
      serialization: "advanced",
      execArgv: [...V8_FLAGS, ...process.execArgv],
      env: { GLIBC_TUNABLES, ...process.env },
    });
    this.#process = child;
    readLines(child.stdout, (line) => events.onStdout(line));
    readLines(child.stderr, (line) => events.onStderr(line));
    const tracePipe = child.stdio[TRACE_PIPE] as Readable | null;
    if (tracePipe) events.onTrace?.(tracePipe);
    child.on("message", (report: Report) => {
      if (report.kind === "finishing") this.#patience?.refresh();
      else events.onReport(report);
    });
    child.on("error", (error) => events.onCrash(`it could not be started: ${error.message}`));
    child.on("exit", (code, signal) => {
      if (signal !== null && !child.killed) events.onCrash(`it was ended by ${signal}`, signal);
      if (code !== null && code !== 0) events.onCrash(`it exited with code ${code}`);
      for (const pipe of [child.stdout, child.stderr, tracePipe]) if (pipe) setTimeout(closeOnceEmpty, DRAIN_MS, pipe);
    });
    child.on("close", () => events.onEnd());
  }

  get stopped(): boolean {
    return this.#killer !== undefined || this.#patience !== undefined;
  }

  send(order: Order): void {
    // A child that cannot be reached is exiting, and that is reported on its own.
    if (this.#process.connected) this.#process.send(order, () => undefined);
  }

  /** Stops it once it has handled the messages of those that have ended. */
  finish(): void {
    if (this.stopped) return;
    this.send({ kind: "finish" });
    this.#patience = setTimeout(() => this.stop(), LAST_MESSAGE_SECONDS * 1000 + FINISHING_MS).unref();
  }

  stop(): void {
    if (this.#killer) return;
    this.send({ kind: "stop" });
    this.#killer = setTimeout(() => this.#process.kill("SIGKILL"), STOP_MS);
  }
}

/** The launcher may have been blocked by its own reader all this while, and left the child's last output unread. */
function closeOnceEmpty(pipe: Readable, turnsLeft = MAX_DRAIN_TURNS): void {
  if (turnsLeft === 0) pipe.destroy();
  else if (!pipe.destroyed) setImmediate(closeOnceEmpty, pipe, turnsLeft - 1);
}

function readLines(pipe: Readable | null, onLine: (line: string) => void): void {
  const lines = new Lines(onLine);
  pipe?.on("data", (chunk: Buffer) => lines.push(chunk));
  pipe?.prependListener("close", () => lines.flush());
}
