import { type Duration, invalid, seededRandom, toSeconds } from "#core";
import { HostClock } from "./host-clock.js";
import { Process, type SimProcess } from "./process.js";
import type { Reach, Trouble } from "./weather.js";
import type { World } from "./world.js";

/** One host, or several. */
export type Hosts = string | readonly string[];

export interface DirectionOptions {
  /** Only what the first hosts send to the second. */
  readonly oneWay?: boolean;
}

export interface SlowOptions extends DirectionOptions {
  /** Added to each message. */
  readonly latency?: Duration;
  /** Each message is delayed by a further random time, up to this. Order on a connection is kept. */
  readonly jitter?: Duration;
  /** The share of its bandwidth that a transfer keeps: 0.1 makes it ten times as long. */
  readonly bandwidthFactor?: number;
}

export interface SkewOptions {
  /** Seconds by which `Date` is ahead, or behind if negative. The monotonic clock never jumps. */
  readonly offset?: number;
  /** The pace of all the host's clocks and timers: 1.01 gains 1%. */
  readonly rate?: number;
}

/** The traffic between two groups of hosts. */
interface Span {
  readonly reach: Reach;
  readonly hosts: readonly string[];
  readonly text: string;
}

/**
 * The faults that a test can inject, at any time. Where two groups of hosts are asked for, the second may be left out
 * to mean all the others. A fault that lasts returns the function that ends just that fault.
 */
export class Faults {
  readonly #world: World;
  #jitter: (() => number) | undefined = undefined;

  /** @internal */
  constructor(world: World) {
    this.#world = world;
  }

  /** Traffic stalls, in order. A connection that hears nothing for `limits.silence` breaks, and no new one opens. */
  partition(hostsA: Hosts, hostsB?: Hosts, options?: DirectionOptions): () => void {
    return this.#trouble("partition", this.#span(hostsA, hostsB, options), "");
  }

  /** Messages stall, in order, while heartbeats get through: no connection breaks. */
  hold(hostsA: Hosts, hostsB?: Hosts, options?: DirectionOptions): () => void {
    return this.#trouble("hold", this.#span(hostsA, hostsB, options), "");
  }

  /** Slows the messages that are sent from now on. */
  slow(hostsA: Hosts, hostsB: Hosts | undefined, options: SlowOptions): () => void {
    const latency = toSeconds(options.latency ?? 0, "latency");
    const jitter = toSeconds(options.jitter ?? 0, "jitter");
    const { bandwidthFactor = 1 } = options;
    if (latency + jitter === Infinity) throw invalid("slow", "a finite latency and jitter", options);
    if (!(bandwidthFactor > 0 && bandwidthFactor <= 1))
      throw invalid("bandwidthFactor", "above 0, and at most 1", bandwidthFactor);
    const random = (this.#jitter ??= seededRandom(this.#world.seed, "jitter"));
    const effects = [
      latency > 0 ? ` +${latency.toPrecision(3)} s` : "",
      jitter > 0 ? ` with ${jitter.toPrecision(3)} s of jitter` : "",
      bandwidthFactor < 1 ? ` at ${bandwidthFactor.toPrecision(2)} of the bandwidth` : "",
    ];
    return this.#trouble("slow", this.#span(hostsA, hostsB, options), effects.join(""), {
      delay: () => latency + (jitter > 0 ? jitter * random() : 0),
      slowdown: 1 / bandwidthFactor,
    });
  }

  /** Ends every partition and slowdown, or those between the hosts given. */
  heal(hostsA?: Hosts, hostsB?: Hosts): void {
    this.#lift("heal", ["partition", "slow"], hostsA, hostsB);
  }

  /** Ends every hold, or those between the hosts given. */
  release(hostsA?: Hosts, hostsB?: Hosts): void {
    this.#lift("release", ["hold"], hostsA, hostsB);
  }

  /** Breaks the connections between the hosts. What is on its way is lost, and new connections can be made at once. */
  disconnect(hostsA: Hosts, hostsB?: Hosts): void {
    const { reach, hosts, text } = this.#span(hostsA, hostsB);
    this.#world.recordFault("disconnect", hosts, `disconnect ${text}`);
    for (const socket of this.#world.network.sockets.toArray()) {
      if (reach(socket.owner.host.name, socket.other.owner.host.name)) socket.break("the connection broke");
    }
  }

  /**
   * Kills every process on the host: no `finally` runs. Its peers lose their connections at once, as after `kill -9`; or,
   * if the crash is `silent` like a power cut, only after `limits.silence` or when it restarts.
   */
  crash(host: string, { silent = false }: { readonly silent?: boolean } = {}): void {
    const machine = this.#world.findHost(host);
    this.#world.recordFault("crash", [host], `crash ${host}${silent ? ", silently" : ""}`);
    this.#world.power.crash(machine, silent);
  }

  /** Starts afresh the processes that the crash killed, except those with `restart: false`. A live host crashes first. */
  restart(host: string): void {
    const machine = this.#world.findHost(host);
    this.#world.recordFault("restart", [host], `restart ${host}`);
    this.#world.power.restart(machine);
  }

  /** Freezes a process, or all those on a host, as SIGSTOP would. Its clock goes on, and its peers hear silence. */
  pause(target: string | SimProcess): void {
    for (const process of this.#targets("pause", target)) process.pause();
    this.#world.network.review();
  }

  resume(target: string | SimProcess): void {
    for (const process of this.#targets("resume", target)) process.resume();
    this.#world.network.review();
  }

  /** Sets how wrong the host's clocks are. A number is an offset. */
  skew(host: string, options: number | SkewOptions): void {
    const { offset = 0, rate = 1 } = typeof options === "number" ? { offset: options } : options;
    if (!Number.isFinite(offset)) throw invalid("offset", "seconds", offset);
    if (!(rate > 0 && rate < Infinity)) throw invalid("rate", "a number above 0", rate);
    const { clocks, kernel } = this.#world;
    const machine = this.#world.findHost(host);
    const right = offset === 0 && rate === 1;
    const text = right
      ? `unskew ${host}`
      : `skew ${host}: ${offset.toPrecision(3)} s ahead, at rate ${rate.toPrecision(4)}`;
    this.#world.recordFault("skew", [host], text);
    const clock = clocks.get(machine) ?? new HostClock();
    clocks.set(machine, clock);
    clock.wallOffset = offset;
    clock.setRate(rate, kernel.now);
    for (const { incarnation } of this.#world.processesOn(machine)) incarnation?.useClock(clock);
  }

  /** Ends one process for good, as `process.kill()` does. */
  kill(process: SimProcess): void {
    if (typeof process === "string") throw invalid("kill", "a process (for a host, use crash)", process);
    for (const target of this.#targets("kill", process)) target.kill();
  }

  #targets(kind: string, target: string | SimProcess): Process[] {
    const world = this.#world;
    if (typeof target === "string") {
      const processes = world.processesOn(world.findHost(target));
      world.recordFault(kind, [target], `${kind} ${target}`);
      return processes;
    }
    if (!(target instanceof Process) || target.world !== world)
      throw invalid(kind, "a process of this simulation", target);
    world.recordFault(kind, [target.host], `${kind} ${target.label}`, target.label);
    return [target as Process];
  }

  #span(hostsA: Hosts, hostsB: Hosts | undefined, { oneWay = false }: DirectionOptions = {}): Span {
    const names = (hosts: Hosts): Set<string> => new Set([hosts].flat().map((name) => this.#world.findHost(name).name));
    const a = names(hostsA);
    const b = hostsB === undefined ? undefined : names(hostsB);
    const forward: Reach = (from, to) => a.has(from) && (b ? b.has(to) : !a.has(to));
    return {
      reach: oneWay ? forward : (from, to) => forward(from, to) || forward(to, from),
      hosts: [...a, ...(b ?? [])],
      text: `${[...a].join(", ")} ${oneWay ? "→" : "↔"} ${b ? [...b].join(", ") : "the rest"}`,
    };
  }

  #trouble(
    kind: Trouble["kind"],
    { reach, hosts, text }: Span,
    detail: string,
    effects?: Partial<Trouble>,
  ): () => void {
    const world = this.#world;
    world.recordFault(kind, hosts, `${kind} ${text}${detail}`);
    const end = world.weather.add({ ...effects, kind, reach });
    return () => {
      const verb = kind === "hold" ? "release" : "heal";
      world.recordFault(verb, hosts, `${verb} ${text}`);
      end();
    };
  }

  #lift(verb: string, kinds: readonly Trouble["kind"][], hostsA?: Hosts, hostsB?: Hosts): void {
    const span = hostsA === undefined ? undefined : this.#span(hostsA, hostsB);
    this.#world.recordFault(verb, span?.hosts ?? [], span ? `${verb} ${span.text}` : verb);
    this.#world.weather.lift(kinds, span?.reach);
  }
}
