import {
  type Address,
  type Backend,
  type Cancellable,
  type Dialing,
  type DiskCall,
  type Endpoint,
  type EventSink,
  type Exit,
  GrasError,
  type HttpTransport,
  type Limits,
  List,
  isAssertion,
  messageOf,
  usersFrames,
  type Recorder,
  type Request,
  Runtime,
  type RuntimeOptions,
  seededRandom,
} from "#core";
import type { Host } from "#model";
import type { DiskUser } from "../disk/drive.js";
import type { Drives } from "../disk/drives.js";
import { SimHttp } from "../http/transport.js";
import { type KernelEvent, kernelEvent } from "../kernel/event.js";
import type { HostClock } from "../kernel/host-clock.js";
import type { Kernel } from "../kernel/kernel.js";
import type { RunStatus } from "../kernel/run-status.js";
import type { Stopwatch } from "../kernel/stopwatch.js";
import type { Network } from "../network/network.js";
import type { NetworkUser } from "../network/wire.js";
import type { ProcessGlobals, SandboxedProcess } from "../sandbox/process-globals.js";
import type { Sandbox } from "../sandbox/sandbox.js";
import { Computation, type CpuUser } from "./computation.js";
import { LifeGlobals } from "./life-globals.js";

/** More than `maxPending` allows by default, so that only a loop gets here. */
const MAX_ALARMS_IN_ONE_INSTANT = 2 ** 21;

/** What the simulated backend is made of. */
export interface Simulator {
  readonly kernel: Kernel;
  readonly network: Network;
  readonly drives: Drives;
  readonly sandbox: Sandbox;
  readonly stopwatch: Stopwatch;
  readonly status: RunStatus;
  readonly seed: number;
}

/** A process, as one of its lives sees it. */
export interface IncarnationOwner extends SandboxedProcess, RuntimeOptions {
  readonly machine: Host;
  readonly incarnation: Incarnation | undefined;
  returned(result: unknown): void;
  threw(error: unknown): void;
}

/** What a life needs only once it uses its clock's alarm. */
interface Alarm {
  readonly event: KernelEvent;
  /** On its own clock. */
  at: number;
  lastRang: number;
  ringsInInstant: number;
}

/** One life of a process: the simulated backend under one runtime. */
export class Incarnation implements Backend, NetworkUser, CpuUser, DiskUser, Exit<unknown> {
  readonly runtime: Runtime;
  /** Undefined for 0, as a number would take room of its own. */
  private readonly startedAt: number | undefined;
  #hostClock: HostClock | undefined;
  /** One as a rule, which then needs no array. */
  #ports: number | readonly number[] | undefined = undefined;
  #alarm: Alarm | undefined = undefined;
  #computations: List<Computation> | undefined = undefined;
  #globals: ProcessGlobals | undefined = undefined;
  #random: (() => number) | undefined = undefined;

  /** @param life Counts the restarts, so that a restarted process does not draw the same numbers again. */
  constructor(
    private readonly simulator: Simulator,
    readonly process: IncarnationOwner,
    private readonly life: number,
    hostClock: HostClock | undefined,
    trace: Recorder | undefined,
  ) {
    this.#hostClock = hostClock;
    const { now } = simulator.kernel;
    this.startedAt = now === 0 ? undefined : (hostClock?.read(now) ?? now);
    this.runtime = new Runtime(this, process, trace);
  }

  get mode(): "sim" {
    return "sim";
  }

  get isExplored(): boolean {
    return this.simulator.kernel.scheduler !== undefined;
  }

  get host(): Host {
    return this.process.machine;
  }

  get limits(): Limits {
    return this.runtime.limits;
  }

  get sink(): EventSink {
    return this.runtime;
  }

  get computations(): List<Computation> {
    return (this.#computations ??= new List());
  }

  get globals(): ProcessGlobals {
    if (this.#globals !== undefined) return this.#globals;
    const { host, role, ordinal } = this.process;
    const identity: Parameters<typeof seededRandom> = [this.simulator.seed, host, role, ordinal, this.life];
    return (this.#globals = new LifeGlobals(this.process, this.runtime, this.startedAt ?? 0, identity));
  }

  // Time.

  now(): number {
    const { sandbox, kernel } = this.simulator;
    sandbox.noteRunning(this.process);
    return this.#hostClock !== undefined ? this.#hostClock.read(kernel.now) : kernel.now;
  }

  setAlarm(at: number): void {
    const { kernel } = this.simulator;
    const alarm = this.needAlarm();
    alarm.at = at;
    if (at === Infinity) kernel.unset(alarm.event);
    else kernel.wakeAt(alarm.event, this.process, this.#hostClock !== undefined ? this.#hostClock.timeOf(at) : at);
  }

  /** Whether the event is its alarm, set for a default timeout. */
  isSafetyNet(event: KernelEvent): boolean {
    return event === this.#alarm?.event && this.runtime.waits.clock.first?.safetyNet === true;
  }

  /** Its host's clock has changed pace. */
  useClock(clock: HostClock): void {
    this.#hostClock = clock;
    if (this.#alarm !== undefined) this.setAlarm(this.#alarm.at);
  }

  // The network.

  listen(port: number, request: Request): void {
    this.listening(this.simulator.network.listen(this, port), request);
  }

  http(trace: Recorder | undefined): HttpTransport {
    return new SimHttp(this.simulator.network, this, trace, this.listening.bind(this));
  }

  private listening(bound: number, request: Request): void {
    this.#ports = this.#ports !== undefined ? [this.#ports, bound].flat() : bound;
    // Listening is no event of the kernel's: the role goes on in this turn.
    void Promise.resolve().then(() => this.runtime.completed(request, bound));
  }

  dial(address: Address, endpoint: Endpoint): Dialing {
    return this.simulator.network.dial(this, address, endpoint);
  }

  // The disk.

  disk(call: DiskCall, request: Request): void {
    this.guardAgainstSpinning();
    this.simulator.drives.of(this.host).perform(this, call, request);
  }

  // The CPU.

  compute(flops: number, request: Request): Cancellable {
    if (flops === 0) this.guardAgainstSpinning();
    return new Computation(this.simulator.kernel, this, flops, request);
  }

  stopwatch(once: string | undefined): () => number {
    return this.simulator.stopwatch.start(this.process.label, once);
  }

  get lags(): boolean {
    return false;
  }

  yieldToIo(): boolean {
    return false;
  }

  random(): number {
    const { life } = this;
    const { host, role, ordinal } = this.process;
    return (this.#random ??= seededRandom(
      this.simulator.seed,
      host,
      role,
      ...(life === 0 ? [ordinal] : [ordinal, life]),
    ))();
  }

  failpoint(name: string): number {
    return this.simulator.kernel.perturbation?.failpointDelay(this.process, name) ?? 0;
  }

  callbackThrew(type: string, cause: unknown): boolean {
    const { status, kernel } = this.simulator;
    if (!status.failsOnAssertion || !isAssertion(cause)) return false;
    const headline = `${this.process.label} failed at ${kernel.now.toFixed(3)} s, in its callback for "${type}"`;
    const message = [`${headline}: ${messageOf(cause)}`, ...usersFrames(cause).slice(0, 1)].join("\n");
    status.fail(new GrasError("PROCESS_FAILED", message, { cause }));
    return true;
  }

  // The role's end.

  returned(result: unknown): void {
    if (this.isCurrent()) this.process.returned(result);
  }

  threw(error: unknown): void {
    if (this.isCurrent()) this.process.threw(error);
  }

  release(): void {
    const { network, drives } = this.simulator;
    drives.inUse.get(this.host)?.release(this);
    if (typeof this.#ports === "number") network.unlisten(this, this.#ports);
    else for (const port of this.#ports ?? []) network.unlisten(this, port);
    this.#ports = this.#alarm = undefined;
  }

  /** The role of a life that was killed can still end, if it awaited a promise from elsewhere. */
  private isCurrent(): boolean {
    if (this.process.incarnation !== this) return false;
    this.simulator.sandbox.noteRunning(this.process);
    return true;
  }

  private needAlarm(): Alarm {
    return (this.#alarm ??= {
      event: kernelEvent(this.process, this.ring.bind(this)),
      at: Infinity,
      lastRang: -1,
      ringsInInstant: 0,
    });
  }

  private ring(): void {
    this.guardAgainstSpinning();
    this.needAlarm().at = Infinity;
    this.runtime.alarm();
  }

  /** A real clock moves on under a loop that polls without waiting. This one never would. */
  private guardAgainstSpinning(): void {
    const now = this.now();
    const alarm = this.needAlarm();
    alarm.ringsInInstant = now === alarm.lastRang ? alarm.ringsInInstant + 1 : 0;
    alarm.lastRang = now;
    if (alarm.ringsInInstant < MAX_ALARMS_IN_ONE_INSTANT) return;
    const message =
      `${this.process.label} spins at ${now.toFixed(3)} s: it has waited for no time ${MAX_ALARMS_IN_ONE_INSTANT} ` +
      "times in a row, so the simulated clock cannot move. Poll with a sleep or timeout longer than 0.";
    this.simulator.status.fail(new GrasError("LIVELOCK", message));
  }
}
