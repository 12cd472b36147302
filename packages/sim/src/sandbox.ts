import { executionAsyncId } from "node:async_hooks";
import { getActiveResourcesInfo } from "node:process";
import { GrasError, messageOf, seededRandom } from "#core";
import { guardBuiltins } from "./builtins.js";
import { type Presence, replaceGlobals, restoreGlobals } from "./globals.js";
import type { Surroundings } from "./kernel.js";
import type { Process } from "./process.js";
import type { World } from "./world.js";

/** What `Date` reads at the start of every simulation: 2025-01-01T00:00:00Z. */
const EPOCH_MS = Date.UTC(2025, 0, 1);

/** What printing to the console can open. */
const HARMLESS = new Set(["TTYWrap", "PipeWrap", "WriteWrap", "SimpleWriteWrap", "MessagePort"]);

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^FS|^FileHandle|^CloseReq/, "file I/O"],
  [/^Timeout|^Immediate/, "a real timer (from node:timers, or kept from before the run)"],
  [/^TCP|^UDP|^Connect|^GetAddr|^GetName|^Query/, "network I/O"],
  [/^Process/, "a child process"],
];

guardBuiltins();

/** Keeps the real world out of a simulation's processes: it gives them simulated globals, and notices real I/O. */
export class Sandbox implements Presence, Surroundings {
  process: Process | undefined = undefined;
  inside = false;
  /** The event loop has the turn, in the middle of a run. */
  #betweenSlices = false;
  #resources: string[] = [];
  #lastAsyncId = 0;
  #random: (() => number) | undefined = undefined;

  constructor(private readonly world: World) {}

  enter(): void {
    this.#betweenSlices = false;
    this.#resources = getActiveResourcesInfo();
    replaceGlobals(this);
  }

  leave(runIsOver: boolean): void {
    restoreGlobals();
    this.inside = false;
    this.#betweenSlices = !runIsOver;
  }

  beginTurn(process: Process | undefined): void {
    this.process = process;
    this.inside = true;
  }

  /**
   * Async hooks would name each resource, but they nearly double the cost of a run. Node numbers its async resources
   * whether or not anyone looks, and each turn ends in one tick of the kernel's. So only a gap in the numbers calls for a
   * closer look.
   */
  endTurn(): void {
    this.inside = false;
    const asyncId = executionAsyncId();
    if (asyncId !== this.#lastAsyncId + 1) this.#findNewResource();
    this.#lastAsyncId = asyncId;
  }

  /** Runs code of the real world in the middle of a turn. */
  outside<Result>(action: () => Result): Result {
    if (!this.inside) return action();
    this.#findNewResource();
    this.inside = false;
    try {
      return action();
    } finally {
      this.inside = true;
      this.#resources = getActiveResourcesInfo();
    }
  }

  /** A process's code is running. If it is nobody's turn, the real world has resumed it. */
  sighted(process: Process): void {
    if (this.#betweenSlices) this.#fail(process, "was resumed by real I/O");
  }

  monotonicSeconds(): number {
    return this.process?.incarnation?.now() ?? this.world.kernel.now;
  }

  wallMs(): number {
    const offset = this.process && this.world.clocks.get(this.process.machine)?.wallOffset;
    // Rounded to the microsecond first, or 0.3 - 0.1 seconds would read as 199 ms.
    return EPOCH_MS + Math.floor(Math.round((this.monotonicSeconds() + (offset ?? 0)) * 1e6) / 1000);
  }

  random(): number {
    return (this.process?.incarnation?.ambient.random ?? (this.#random ??= seededRandom(this.world.seed, "world")))();
  }

  refuse(what: string): GrasError {
    return this.#fail(this.process, what);
  }

  refuseExit({ label }: Process): GrasError {
    const error = new GrasError(
      "UNSUPPORTED",
      `${label} called process.exit at ${this.world.kernel.now.toFixed(3)} s, which would end the whole simulation. ` +
        "Return from the role to end it, or throw to fail it.",
    );
    this.world.failure ??= error;
    return error;
  }

  unhandledRejection(cause: unknown): void {
    const message = `a promise was rejected and nothing awaited it, which ends a real process: ${messageOf(cause)}`;
    this.world.failure ??= new GrasError(cause instanceof GrasError ? cause.code : "PROCESS_FAILED", message, {
      cause,
    });
  }

  #findNewResource(): void {
    const before = this.#resources;
    this.#resources = getActiveResourcesInfo();
    if (!this.process) return;
    const count = (kinds: string[], kind: string): number => kinds.filter((other) => other === kind).length;
    for (const kind of new Set(this.#resources)) {
      if (HARMLESS.has(kind) || count(this.#resources, kind) <= count(before, kind)) continue;
      this.refuse(`started ${NAMES.find(([pattern]) => pattern.test(kind))?.[1] ?? `real I/O (${kind})`}`);
    }
  }

  #fail(process: Process | undefined, what: string): GrasError {
    const error = new GrasError(
      "REAL_IO",
      `${process?.label ?? "a process"} ${what} at ${this.world.kernel.now.toFixed(3)} s. Simulated time cannot wait for ` +
        `real I/O: do it before the run, use its synchronous form, or use the node or the global timers.`,
    );
    this.world.failure ??= error;
    return error;
  }
}
