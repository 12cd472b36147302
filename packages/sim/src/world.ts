import {
  type DeploymentEntry,
  GrasError,
  type LimitOptions,
  type Limits,
  type LogRecord,
  LogSink,
  type TraceEvent,
  checkSeed,
  freezeDeployment,
  invalid,
  resolveLimits,
} from "#core";
import { Engine, type Host, Meter, Platform, defaultPlatform, resolveConfig } from "#model";
import type { HostClock } from "./host-clock.js";
import { Kernel } from "./kernel.js";
import { LogBook } from "./log-book.js";
import { Network } from "./network.js";
import { Power } from "./power.js";
import type { Process } from "./process.js";
import { Sandbox } from "./sandbox.js";
import type { Meddler } from "./steering.js";
import { Stopwatch, type StopwatchOptions } from "./stopwatch.js";
import { Weather } from "./weather.js";

export interface WorldOptions extends StopwatchOptions {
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

const MAX_HOSTS_IN_ERROR = 8;

/** What the processes of one simulation share. */
export class World {
  readonly platform: Platform;
  readonly seed: number;
  readonly limits: Limits;
  readonly exposeStacks: boolean;
  readonly kernel: Kernel;
  readonly power: Power;
  readonly stopwatch: Stopwatch;
  readonly logBook: LogBook;
  readonly log: LogSink;
  readonly processes: Process[] = [];
  readonly invariants: { readonly name: string; readonly holds: () => unknown }[] = [];
  readonly sandbox: Sandbox = new Sandbox(this);
  readonly network: Network = new Network();
  readonly weather = new Weather(() => this.network.review());
  /** Only for hosts whose clocks are skewed. */
  readonly clocks = new Map<Host, HostClock>();
  deployment: readonly DeploymentEntry[] = freezeDeployment([]);
  /** How many things the run is waiting for. */
  awaited = 0;
  /** Ends the run. */
  failure: GrasError | undefined = undefined;
  /** These two are set before the first process is spawned, or never. */
  trace: ((event: TraceEvent) => void) | undefined = undefined;
  meddler: Meddler | undefined = undefined;
  /** Brought up to date on use, as most runs never ask. */
  readonly #byHost = new Map<Host, Process[]>();
  #indexed = 0;

  constructor({ platform = defaultPlatform(), seed = 1, config = {}, log, ...options }: WorldOptions) {
    if (!(platform instanceof Platform)) {
      throw invalid("platform", "a platform, as from await loadPlatform(file)", platform);
    }
    checkSeed(seed);
    this.platform = platform;
    this.seed = seed;
    this.limits = resolveLimits(options.limits);
    this.exposeStacks = options.exposeStacks ?? false;
    this.stopwatch = new Stopwatch(options);
    this.logBook = new LogBook(log && ((record) => this.sandbox.outside(() => log(record))));
    this.log = new LogSink(this.logBook.write, options.logLevel);
    const engine = new Engine(platform, resolveConfig(platform.config, config), {
      now: () => this.kernel.now,
      hostSwitched: (host, on) => this.kernel.post(undefined, () => this.power.switched(host, on)),
      linkSwitched: (link, on) => {
        this.kernel.post(undefined, () => {
          this.recordFault(on ? "link-on" : "link-off", [], `link ${link.name} ${on ? "comes on" : "goes off"}`);
          this.network.review();
        });
      },
    });
    this.kernel = new Kernel(engine, this.sandbox);
    this.power = new Power(this);
  }

  findHost(name: string): Host {
    if (typeof name !== "string" || name === "") throw invalid("host", "a name", name);
    const host = this.platform.host(name);
    if (host) return host;
    const known = [];
    for (const other of this.platform.hostNames()) if (known.push(other) > MAX_HOSTS_IN_ERROR) break;
    if (known.length > MAX_HOSTS_IN_ERROR) known[MAX_HOSTS_IN_ERROR] = "…";
    throw new GrasError("UNKNOWN_HOST", `unknown host "${name}". The platform's hosts are: ${known.join(", ")}.`);
  }

  processesOn(host: Host): Process[] {
    for (; this.#indexed < this.processes.length; this.#indexed++) {
      const process = this.processes[this.#indexed] as Process;
      const neighbours = this.#byHost.get(process.machine);
      if (neighbours) neighbours.push(process);
      else this.#byHost.set(process.machine, [process]);
    }
    return [...(this.#byHost.get(host) ?? [])];
  }

  startTracing(trace: (event: TraceEvent) => void): void {
    this.trace = trace;
    this.kernel.engine.meter = new Meter((t, kind, resource, value) => trace({ t, e: "load", kind, resource, value }));
  }

  recordFault(kind: string, hosts: readonly string[], text: string, process?: string): void {
    this.trace?.({ t: this.kernel.now, e: "fault", kind, hosts, process, text });
  }
}
