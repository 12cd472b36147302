import {
  type App,
  type Duration,
  type EntryInput,
  GrasError,
  type LimitOptions,
  type LogRecord,
  LogSink,
  type Role,
  checkFunction,
  checkSeed,
  findRole,
  freezeDeployment,
  invalid,
  resolveLimits,
  toSeconds,
} from "#core";
import { Engine, type Host, Platform, defaultPlatform, resolveConfig } from "#model";
import { Kernel } from "./kernel.js";
import { LogBook } from "./log-book.js";
import { Network } from "./network.js";
import { Power } from "./power.js";
import { Process, type SimProcess, type SpawnOptions } from "./process.js";
import { describeProcesses } from "./report.js";
import type { World } from "./world.js";

export interface SimulationOptions {
  /** With none, any host name exists, on a gigabit LAN. */
  readonly platform?: Platform;
  /** The default is 1. */
  readonly seed?: number;
  /** SimGrid's options, laid over the platform's own: `{ "network/model": "CM02" }`. */
  readonly config?: Readonly<Record<string, string | number | boolean>>;
  readonly limits?: LimitOptions;
  /** Sends the stack along with an error that an RPC callback throws. */
  readonly exposeStacks?: boolean;
  /** Is given each log record as it is written. Nothing is printed otherwise. */
  readonly log?: (record: LogRecord) => void;
  /** The default is "info". */
  readonly logLevel?: string;
}

export interface RunOptions {
  /** Stops when the clock reads this, whether or not the processes have ended or are stuck. */
  readonly until?: Duration;
}

const MAX_HOSTS_IN_ERROR = 8;

/** A deterministic world for processes: the same seed gives the same run. */
export class Simulation {
  readonly #world: World;
  readonly #logBook: LogBook;
  readonly #processes: Process[] = [];
  /** How many processes each host and role has had. */
  readonly #ordinals = new Map<string, number>();

  constructor(options: SimulationOptions = {}) {
    const { platform = defaultPlatform(), seed = 1 } = options;
    if (!(platform instanceof Platform))
      throw invalid("platform", "a platform, as from await loadPlatform(file)", platform);
    checkSeed(seed);
    this.#logBook = new LogBook(options.log);
    const network = new Network();
    const engine = new Engine(platform, resolveConfig(platform.config, options.config ?? {}), {
      now: () => kernel.now,
      hostSwitched: (host, on) => kernel.post(undefined, () => power.switched(host, on)),
      linkSwitched: () => kernel.post(undefined, () => network.review()),
    });
    const kernel: Kernel = new Kernel(engine);
    const power: Power = new Power(engine, this.#processes);
    this.#world = {
      platform,
      seed,
      kernel,
      network,
      power,
      log: new LogSink(this.#logBook.write, options.logLevel),
      limits: resolveLimits(options.limits),
      exposeStacks: options.exposeStacks ?? false,
      deployment: freezeDeployment([]),
      awaited: 0,
      failure: undefined,
    };
  }

  /** Seconds since the start. */
  get now(): number {
    return this.#world.kernel.now;
  }

  get seed(): number {
    return this.#world.seed;
  }

  /** The newest 100,000 log records. */
  get logs(): LogRecord[] {
    return this.#logBook.records;
  }

  get processes(): SimProcess[] {
    return [...this.#processes];
  }

  /** Adds a process. It starts inside `run`. */
  spawn<Result>(host: string, main: Role<Result>, options: SpawnOptions = {}): SimProcess<Result> {
    checkFunction(main, "spawn");
    const machine = this.#findHost(host);
    const role = options.role ?? (main.name || "main");
    const key = `${role.length}:${role}${host}`;
    const ordinal = this.#ordinals.get(key) ?? 0;
    const process = new Process(this.#world, machine, role, ordinal, main, options);
    this.#ordinals.set(key, ordinal + 1);
    this.#processes.push(process);
    return process;
  }

  /** Adds a process for each entry, or none if one names an unknown role or host. */
  deploy(app: App, deployment: readonly EntryInput[]): SimProcess[] {
    if (!(deployment instanceof Array)) {
      throw invalid("deploy", "an array of entries, as from await loadDeployment(file)", deployment);
    }
    const mains = deployment.map((entry: EntryInput & { readonly source?: string }) => {
      try {
        this.#findHost(entry.host);
        return findRole(app, entry.role);
      } catch (error) {
        if (!(error instanceof GrasError) || entry.source === undefined) throw error;
        throw new GrasError(error.code, `${entry.source}: ${error.message}`);
      }
    });
    this.#world.deployment = Object.freeze([...this.#world.deployment, ...freezeDeployment(deployment)]);
    return deployment.map((entry, index) => this.spawn(entry.host, mains[index] as Role, entry));
  }

  /** Runs until every process but the daemons has ended. Rejects when one fails, or on deadlock. */
  async run(options: RunOptions = {}): Promise<void> {
    const world = this.#world;
    const until = toSeconds(options.until ?? Infinity, "until");
    if (world.kernel.running) throw new GrasError("INVALID_ARGUMENT", "run: the simulation is running already");
    await world.kernel.run(until, () => world.failure !== undefined || (until === Infinity && world.awaited === 0));

    const { failure } = world;
    world.failure = undefined;
    if (failure) throw failure;
    if (until === Infinity && world.awaited > 0) {
      const headline = `Deadlock at ${this.now.toFixed(3)} s: no process can go on.`;
      throw new GrasError("DEADLOCK", `${headline}\n${describeProcesses(this.#processes)}`);
    }
  }

  #findHost(name: string): Host {
    const { platform } = this.#world;
    if (typeof name !== "string" || name === "") throw invalid("host", "a name", name);
    const host = platform.host(name);
    if (host) return host;
    const known = [];
    for (const other of platform.hostNames()) if (known.push(other) > MAX_HOSTS_IN_ERROR) break;
    if (known.length > MAX_HOSTS_IN_ERROR) known[MAX_HOSTS_IN_ERROR] = "…";
    throw new GrasError("UNKNOWN_HOST", `unknown host "${name}". The platform's hosts are: ${known.join(", ")}.`);
  }
}
