import { AsyncResource } from "node:async_hooks";
import { getActiveResourcesInfo } from "node:process";
import { GrasError, messageOf, seededRandom } from "#core";
import type { EventOwner } from "../kernel/event.js";
import type { TurnListener } from "../kernel/kernel.js";
import type { RunStatus } from "../kernel/run-status.js";
import type { ActiveSimulation, RandomStream } from "./active.js";
import { replaceGlobals, restoreGlobals } from "./globals.js";
import { stepOutside } from "./outside.js";
import type { RunningProcess, SandboxedProcess } from "./process-globals.js";
import { CHILD_PROCESS, FILE_IO, NETWORK_IO } from "./real-world.js";
import { GlobalScope, switchScope } from "./scope.js";

/** What `Date` reads at the start of every simulation: 2025-01-01T00:00:00Z. */
const EPOCH_MS = Date.UTC(2025, 0, 1);

/** What printing to the console can open. */
const HARMLESS = new Set(["TTYWrap", "PipeWrap", "WriteWrap", "SimpleWriteWrap", "MessagePort"]);

const NAMES: readonly (readonly [RegExp, string])[] = [
  [/^FS|^FileHandle|^CloseReq/, FILE_IO],
  [/^Timeout|^Immediate/, "a real timer (kept from before the run: see gras-ts/register)"],
  [/^TCP|^UDP|^Connect|^GetAddr|^GetName|^Query/, NETWORK_IO],
  [/^Process/, CHILD_PROCESS],
];

const UNWATCHED = { triggerAsyncId: 0, requireManualDestroy: true };

const MAX_SUSPECTS = 8;
/** About two real seconds of a loop that does nothing else. */
const MAX_READINGS_IN_ONE_TURN = 2 ** 25;

/** Keeps the real world out of a simulation's processes: it gives them simulated globals, and notices real I/O. */
export class Sandbox implements ActiveSimulation, TurnListener {
  process: SandboxedProcess | undefined = undefined;
  inside = false;
  /** What processes have read that the seed does not decide, each with the first to do so. */
  readonly suspects = new Map<string, string>();
  /** How many lives of processes have had modules of their own. */
  isolatedLives = 0;
  #readings = 0;
  /** The event loop has the turn, in the middle of a run. */
  #betweenSlices = false;
  #resources: string[] = [];
  #lastAsyncId = 0;
  #random: (() => number) | undefined = undefined;

  constructor(
    readonly now: () => number,
    private readonly status: RunStatus,
    private readonly seed: number,
  ) {}

  beginSlice(): void {
    this.#betweenSlices = false;
    this.#resources = getActiveResourcesInfo();
    replaceGlobals(this);
  }

  endSlice(runIsOver: boolean): void {
    if (this.isolatedLives > 0) switchScope(undefined);
    restoreGlobals();
    this.inside = false;
    this.#betweenSlices = !runIsOver;
  }

  beginTurn(process: EventOwner | undefined): void {
    this.process = process as SandboxedProcess | undefined;
    this.inside = true;
    this.#readings = 0;
    if (this.isolatedLives > 0) switchScope(this.process?.globals?.scope);
  }

  /**
   * Async hooks would name each resource, but they nearly double the cost of a run. Node numbers its async resources
   * whether or not anyone looks, so each turn takes one number, and only a gap in them calls for a closer look.
   */
  endTurn(): void {
    this.inside = false;
    const asyncId = new AsyncResource("GrasTurn", UNWATCHED).asyncId();
    if (asyncId !== this.#lastAsyncId + 1) this.#findNewResource();
    this.#lastAsyncId = asyncId;
  }

  /** What the action opens is the real world's, and no I/O of the process's. */
  outside<Result>(action: () => Result): Result {
    if (!this.inside) return action();
    this.#findNewResource();
    try {
      return stepOutside(this, action);
    } finally {
      this.#resources = getActiveResourcesInfo();
    }
  }

  /** A process's code is running. If it is nobody's turn, the real world has resumed it. */
  noteRunning(process: SandboxedProcess): void {
    if (this.#betweenSlices) this.#fail(process, "was resumed by real I/O");
  }

  monotonicSeconds(): number {
    if (++this.#readings > MAX_READINGS_IN_ONE_TURN) throw this.#spinning();
    return this.process?.globals?.clock.now() ?? this.now();
  }

  secondsSinceBoot(): number {
    return this.monotonicSeconds();
  }

  originMs(): number {
    return EPOCH_MS + (this.process?.wallOffset ?? 0) * 1000;
  }

  wallMs(): number {
    const offset = this.process?.wallOffset ?? 0;
    // Rounded to the microsecond first, or 0.3 - 0.1 seconds would read as 199 ms.
    return EPOCH_MS + Math.floor(Math.round((this.monotonicSeconds() + offset) * 1e6) / 1000);
  }

  random(): number {
    return this.process?.globals?.random() ?? (this.#random ??= seededRandom(this.seed, "world"))();
  }

  fillRandom(bytes: Uint8Array, stream: RandomStream): void {
    for (let i = 0; i < bytes.length; i++)
      bytes[i] = (stream === "crypto" ? this.#randomForCrypto() : this.random()) * 256;
  }

  randomInteger(count: number): number {
    return Math.floor(this.#randomForCrypto() * count);
  }

  isolate(): GlobalScope {
    const globals = this.process?.globals;
    const scope = globals?.scope ?? new GlobalScope();
    if (globals && !globals.scope) this.isolatedLives++;
    if (globals) globals.scope = scope;
    switchScope(scope);
    return scope;
  }

  watch(label: string, call: () => unknown): unknown {
    const what = `called ${label}`;
    if (this.suspects.size < MAX_SUSPECTS && !this.suspects.has(what)) {
      this.suspects.set(what, this.process?.label ?? "the scenario");
    }
    return call();
  }

  refuse(what: string): GrasError {
    return this.#fail(this.process, what);
  }

  refuseExit({ label }: RunningProcess, code: number): GrasError {
    const error = new GrasError(
      "UNSUPPORTED",
      `${label} called process.exit with code ${code} at ${this.now().toFixed(3)} s, which would end the whole simulation. ` +
        "Return from the role to end it, or throw to fail it.",
    );
    return this.status.fail(error);
  }

  uncaught(what: string, cause: unknown): void {
    const { process } = this;
    const who = `${process?.label ?? "the scenario"} failed at ${this.now().toFixed(3)} s`;
    const message = `${who}: ${what}, which ends a real process: ${messageOf(cause)}`;
    this.status.fail(new GrasError(cause instanceof GrasError ? cause.code : "PROCESS_FAILED", message, { cause }));
    if (process?.globals) process.crashed(cause);
  }

  #randomForCrypto(): number {
    return this.process?.globals?.randomForCrypto() ?? this.random();
  }

  #spinning(): GrasError {
    const message =
      `${this.process?.label ?? "the scenario"} spins at ${this.now().toFixed(3)} s: it has read the clock ` +
      `${MAX_READINGS_IN_ONE_TURN} times with no wait, and the simulated clock moves only while it waits. ` +
      "Use node.sleep or node.compute.";
    return this.status.fail(new GrasError("LIVELOCK", message));
  }

  #findNewResource(): void {
    const before = this.#resources;
    this.#resources = getActiveResourcesInfo();
    if (this.process === undefined) return;
    const count = (kinds: string[], kind: string): number => kinds.filter((other) => other === kind).length;
    for (const kind of new Set(this.#resources)) {
      if (HARMLESS.has(kind) || count(this.#resources, kind) <= count(before, kind)) continue;
      this.refuse(`started ${NAMES.find(([pattern]) => pattern.test(kind))?.[1] ?? `real I/O (${kind})`}`);
    }
  }

  #fail(process: SandboxedProcess | undefined, what: string): GrasError {
    const error = new GrasError(
      "REAL_IO",
      `${process?.label ?? "a process"} ${what} at ${this.now().toFixed(3)} s. Simulated time cannot wait for ` +
        `real I/O: do it before the run, use its synchronous form, or use the node.`,
    );
    return this.status.fail(error);
  }
}
