import {
  type Address,
  type Backend,
  type Dialing,
  type Endpoint,
  type Exit,
  GrasError,
  List,
  type ProcessFact,
  Runtime,
  seededRandom,
} from "#core";
import type { Host } from "#model";
import { Computation } from "./computation.js";
import type { HostClock } from "./host-clock.js";
import type { KernelEvent } from "./kernel.js";
import type { Process } from "./process.js";
import { Ambient } from "./timeouts.js";
import type { World } from "./world.js";

/** More than `maxPending` allows by default, so that only a loop gets here. */
const MAX_ALARMS_IN_ONE_INSTANT = 2 ** 21;

/** One life of a process: the simulated backend under one runtime. It is also the kernel's event for its alarm. */
export class Incarnation implements Backend, Exit<unknown>, KernelEvent {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;
  readonly world: World;
  readonly host: Host;
  readonly runtime: Runtime;
  #ports: number[] | undefined = undefined;
  #clock: HostClock | undefined;
  #computations: List<Computation> | undefined = undefined;
  #ambient: Ambient | undefined = undefined;
  #random: (() => number) | undefined = undefined;
  /** On its own clock. */
  #alarmAt = Infinity;
  #lastAlarm = -1;
  #alarmsInInstant = 0;

  /** @param life Counts the restarts, so that a restarted process does not draw the same numbers again. */
  constructor(
    readonly process: Process,
    readonly life: number,
  ) {
    const { world, role, props, limits } = process;
    this.world = world;
    this.host = process.machine;
    this.#clock = world.clocks.get(this.host);
    this.runtime = new Runtime(this, {
      host: this.host.name,
      role,
      props,
      limits,
      deployment: world.deployment,
      random: this.#draw.bind(this),
      log: world.log,
      exposeStacks: world.exposeStacks,
      trace: world.trace && this.#record.bind(this),
    });
  }

  get mode(): "sim" {
    return "sim";
  }

  get label(): string {
    return this.process.label;
  }

  get owner(): Process {
    return this.process;
  }

  get ambient(): Ambient {
    const { host, role, ordinal } = this.process;
    return (this.#ambient ??= new Ambient(seededRandom(this.world.seed, host, role, ordinal, this.life, "globals")));
  }

  now(): number {
    const { sandbox, kernel } = this.world;
    sandbox.sighted(this.process);
    return this.#clock ? this.#clock.read(kernel.now) : kernel.now;
  }

  setAlarm(at: number): void {
    const { kernel, meddler } = this.world;
    this.#alarmAt = at;
    if (at === Infinity) kernel.at(this, at);
    else kernel.at(this, this.#clock ? this.#clock.timeOf(at) : at, meddler?.rank(this.process));
  }

  /** Its host's clock has changed pace. */
  useClock(clock: HostClock): void {
    this.#clock = clock;
    this.setAlarm(this.#alarmAt);
  }

  fire(): void {
    this.#guardAgainstSpinning();
    this.#alarmAt = Infinity;
    this.runtime.alarm();
  }

  listen(port: number): Promise<number> {
    const bound = this.world.network.listen(this, port);
    this.#ports = this.#ports ? [...this.#ports, bound] : [bound];
    return Promise.resolve(bound);
  }

  dial(address: Address, endpoint: Endpoint): Dialing {
    return this.world.network.dial(this, address, endpoint);
  }

  compute(flops: number, done: () => void): () => void {
    if (flops === 0) this.#guardAgainstSpinning();
    const computation = new Computation(this.process, (this.#computations ??= new List()), flops, done);
    return () => computation.cancel();
  }

  get computations(): Computation[] {
    return this.#computations?.toArray() ?? [];
  }

  stopwatch(once: string | undefined): () => number {
    return this.world.stopwatch.start(this.label, once);
  }

  breathe(): undefined {
    return undefined;
  }

  freePorts(): void {
    for (const port of this.#ports ?? []) this.world.network.unlisten(this, port);
    this.#ports = undefined;
  }

  returned(result: unknown): void {
    if (this.process.incarnation === this) this.process.returned(result);
  }

  threw(error: unknown): void {
    if (this.process.incarnation === this) this.process.threw(error);
  }

  #draw(): number {
    const { life, process, world } = this;
    const { host, role, ordinal } = process;
    return (this.#random ??= seededRandom(world.seed, host, role, ...(life === 0 ? [ordinal] : [ordinal, life])))();
  }

  #record(fact: ProcessFact): void {
    this.world.trace?.({ t: this.world.kernel.now, p: this.label, ...fact });
  }

  /** A real clock moves on under a loop that polls without waiting. This one never would. */
  #guardAgainstSpinning(): void {
    const now = this.now();
    this.#alarmsInInstant = now === this.#lastAlarm ? this.#alarmsInInstant + 1 : 0;
    this.#lastAlarm = now;
    if (this.#alarmsInInstant < MAX_ALARMS_IN_ONE_INSTANT) return;
    this.world.failure ??= new GrasError(
      "LIVELOCK",
      `${this.label} spins at ${now.toFixed(3)} s: it has waited for no time ${MAX_ALARMS_IN_ONE_INSTANT} times in a ` +
        `row, so the simulated clock cannot move. Poll with a sleep or timeout longer than 0.`,
    );
  }
}
