import {
  type Duration,
  GrasError,
  type LimitOptions,
  type Limits,
  type Role,
  messageOf,
  processName,
  resolveLimits,
  toSeconds,
} from "#core";
import type { Host } from "#model";
import { Incarnation } from "./incarnation.js";
import { type KernelEvent, kernelEvent } from "./kernel.js";
import type { World } from "./world.js";

export interface SpawnOptions {
  readonly args?: readonly string[];
  /** Its name in logs and reports. The default is the function's name, or "main". */
  readonly role?: string;
  readonly props?: Readonly<Record<string, string>>;
  /** The run does not wait for a daemon. */
  readonly daemon?: boolean;
  /** Whether it starts again when its host comes back. By default it does after `sim.restart`, and not by a profile. */
  readonly restart?: boolean;
  /** Simulated times, counted from the start of the simulation. */
  readonly startTime?: Duration;
  readonly killTime?: Duration;
  /** Laid over the simulation's. */
  readonly limits?: LimitOptions;
}

/** A simulated process, as a test sees it. */
export interface SimProcess<Result = unknown> {
  readonly host: string;
  readonly role: string;
  readonly state: "scheduled" | "running" | "done" | "failed" | "killed";
  /** What the role returned, once it is done. */
  readonly result: Result | undefined;
  /** What the role threw, if it failed. */
  readonly error: unknown;
  /** Ends it as `kill -9` would: no `finally` runs, and its peers lose their connections. */
  kill(): void;
}

const NO_ARGS: readonly string[] = [];
const NO_PROPS = Object.freeze({});

/** A role on a host, from when it is scheduled to its end. */
export class Process<Result = unknown> implements SimProcess<Result> {
  state: SimProcess["state"] = "scheduled";
  result: Result | undefined = undefined;
  error: unknown = undefined;
  incarnation: Incarnation | undefined = undefined;
  /** Set while it is paused: the events that it has missed. */
  parked: KernelEvent[] | undefined = undefined;
  readonly props: Readonly<Record<string, string>>;
  readonly limits: Limits;
  readonly daemon: boolean;
  readonly #args: readonly string[];
  readonly #restart: boolean | undefined;
  #lives = 0;
  #awaited = false;
  /** It went down with its host, and starts again with it. */
  #dormant = false;
  #startEvent: KernelEvent | undefined = undefined;
  #killEvent: KernelEvent | undefined = undefined;

  /** @param ordinal Tells apart processes with the same host and role. */
  constructor(
    readonly world: World,
    readonly machine: Host,
    readonly role: string,
    readonly ordinal: number,
    private readonly main: Role<Result>,
    options: SpawnOptions,
  ) {
    const startTime = toSeconds(options.startTime ?? 0, "startTime");
    const killTime = toSeconds(options.killTime ?? Infinity, "killTime");
    this.#args = options.args ? [...options.args] : NO_ARGS;
    this.props = options.props ? Object.freeze({ ...options.props }) : NO_PROPS;
    this.limits = resolveLimits(options.limits, world.limits);
    this.daemon = options.daemon ?? false;
    this.#restart = options.restart;

    const { kernel } = world;
    if (killTime !== Infinity) kernel.at((this.#killEvent = kernelEvent(undefined, () => this.kill())), killTime);
    this.#schedule(startTime);
  }

  get host(): string {
    return this.machine.name;
  }

  get label(): string {
    return processName(this.role, this.host, this.ordinal);
  }

  /** Changes whenever an event gives its code something to do. */
  get wakeups(): number {
    return this.incarnation ? this.incarnation.runtime.wakeups : -1;
  }

  pause(): void {
    if (this.state === "scheduled" || this.state === "running") this.parked ??= [];
    for (const computation of this.incarnation?.computations ?? []) computation.pause();
  }

  resume(): void {
    for (const event of this.parked ?? []) this.world.kernel.soon(event);
    this.parked = undefined;
    for (const computation of this.incarnation?.computations ?? []) computation.resume();
  }

  /** An exception that nothing can catch, such as one from a global timer's callback. */
  crashWith(error: unknown): void {
    this.incarnation?.runtime.kill();
    this.#fail(error);
  }

  returned(result: Result): void {
    this.world.sandbox.sighted(this);
    this.result = result;
    this.#end("done");
  }

  threw(error: unknown): void {
    this.world.sandbox.sighted(this);
    this.#fail(error);
  }

  kill(): void {
    if (this.state !== "scheduled" && this.state !== "running" && !this.#dormant) return;
    this.incarnation?.runtime.kill();
    this.#end("killed");
  }

  /** Whatever it was doing, it dies. One that is yet to start finds out when its time comes. */
  hostWentOff(): void {
    if (this.state !== "running") return;
    this.incarnation?.runtime.kill();
    this.#goDown(`was killed: its host ${this.world.power.hasCrashed(this.machine) ? "crashed" : "went off"}`);
  }

  hostCameBack(): void {
    if (this.#dormant) this.#schedule(0);
  }

  #schedule(time: number): void {
    const { kernel, meddler } = this.world;
    this.#dormant = false;
    this.state = "scheduled";
    this.#setAwaited(true);
    kernel.at((this.#startEvent = kernelEvent(this, this.#start.bind(this))), time, meddler?.rank(this));
  }

  #goDown(what: string): void {
    const { log, kernel, power } = this.world;
    log.logger(this.host, this.role, () => kernel.now).warn(what);
    if (!(this.#restart ?? power.hasCrashed(this.machine))) return this.#end("killed");
    this.#bury("killed");
    this.#dormant = true;
    this.#setAwaited(power.comesBack(this.machine));
  }

  #start(): void {
    if (this.state !== "scheduled") return;
    if (!this.world.power.isOn(this.machine)) return this.#goDown("did not start: its host is off");
    const incarnation = (this.incarnation = new Incarnation(this, this.#lives++));
    this.#startEvent = undefined;
    this.state = "running";
    incarnation.runtime.start(this.main, this.#args, incarnation);
  }

  #fail(error: unknown): void {
    this.error = error;
    this.#end("failed");
    // A GrasError's code and details carry over, so that a test can assert on the run's rejection alone.
    const ours = error instanceof GrasError ? error : undefined;
    this.world.failure ??= new GrasError(
      ours?.code ?? "PROCESS_FAILED",
      `${this.label} failed at ${this.world.kernel.now.toFixed(3)} s: ${messageOf(error)}`,
      { cause: error, maybeDelivered: ours?.maybeDelivered, remote: ours?.remote },
    );
  }

  #end(state: SimProcess["state"]): void {
    this.#bury(state);
    this.#dormant = false;
    for (const event of [this.#startEvent, this.#killEvent]) if (event) this.world.kernel.at(event, Infinity);
    this.#setAwaited(false);
  }

  #bury(state: SimProcess["state"]): void {
    this.state = state;
    this.incarnation?.freePorts();
    this.incarnation = undefined;
    this.resume();
  }

  #setAwaited(awaited: boolean): void {
    if (this.daemon || awaited === this.#awaited) return;
    this.#awaited = awaited;
    this.world.awaited += awaited ? 1 : -1;
  }
}
