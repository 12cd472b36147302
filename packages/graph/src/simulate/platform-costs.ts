import { GrasError, invalid } from "#core";
import { Engine, factorFor, type Host, type NetworkModel, Platform, quote, resolveConfig, suggest } from "#model";
import { carriesData, type Edge } from "../graph/graph.js";
import { meanOverPairs } from "../schedule/costs.js";
import type { Costs } from "../schedule/scheduler.js";

export interface CostOptions {
  /** SimGrid's options, laid over the platform's own: `{ "network/model": "CM02" }`. */
  readonly config?: Readonly<Record<string, string | number | boolean>>;
  /** Those that a scheduler may choose. The default is all. */
  readonly hosts?: readonly string[];
}

interface RouteCost {
  readonly latency: number;
  readonly secondsPerByte: number;
}

const NO_ROUTE: RouteCost = { latency: Infinity, secondsPerByte: Infinity };
const MAX_CACHED_ROUTES = 4_000_000;
/** Between which the mean cost of a transfer is taken. */
const MAX_SAMPLED_HOSTS = 64;

/** What each task and each transfer would take if it were alone on the platform. */
export function platformCosts(platform: Platform, { config = {}, hosts: chosen }: CostOptions = {}): Required<Costs> {
  checkPlatform(platform);
  if (chosen !== undefined && !(Array.isArray(chosen) && chosen.every((name) => typeof name === "string"))) {
    throw invalid("hosts", "a list of names", chosen);
  }
  if (typeof config !== "object" || (config as unknown) === null || Array.isArray(config)) {
    throw invalid("config", 'settings by name, as in { "network/model": "CM02" }', config);
  }
  const hosts = [...new Set<string>(chosen ?? platform.hostNames())];
  const model = resolveConfig(platform.config, config);
  const routes = new RouteCosts(platform, new Engine(platform, { ...model, bySize: undefined }));
  for (const name of chosen ?? []) routes.host(name);
  let mean: RouteCost | undefined;
  return {
    hosts,
    compute: ({ flops }, host) => flops / routes.host(host).speed,
    cores: (host) => routes.host(host).cores,
    transfer: (edge, from, to) =>
      from === to && !carriesData(edge) ? 0 : timeOf(edge, routes.between(from, to), model),
    meanTransfer: (edge) => timeOf(edge, (mean ??= routes.mean(hosts)), model),
  };
}

function checkPlatform(platform: Platform): void {
  if (!(platform instanceof Platform))
    throw invalid("platform", "a platform, as from await loadPlatform(file)", platform);
}

/** @param subject Starts the error: what names the host. */
export function findHost(platform: Platform, name: string, subject = ""): Host {
  const host = platform.host(name);
  if (host) return host;
  const remedy = suggest(name, platform.hostNames());
  throw new GrasError("UNKNOWN_HOST", `${subject}the platform has no host ${quote(name)}. ${remedy}`);
}

function timeOf(edge: Edge, { latency, secondsPerByte }: RouteCost, { bySize }: NetworkModel): number {
  const bytes = edge.bytes ?? 0;
  if (latency === Infinity) return Infinity;
  const sending = bytes > 0 ? bytes * secondsPerByte : 0;
  if (bySize === undefined) return latency + sending;
  return latency * factorFor(bySize.latency, bytes) + sending / factorFor(bySize.bandwidth, bytes);
}

class RouteCosts {
  readonly #hosts = new Map<string, Host>();
  readonly #routes = new Map<string, Map<string, RouteCost>>();
  #count = 0;

  constructor(
    private readonly platform: Platform,
    private readonly engine: Engine,
  ) {}

  host(name: string): Host {
    let host = this.#hosts.get(name);
    if (!host) this.#hosts.set(name, (host = findHost(this.platform, name)));
    return host;
  }

  between(from: string, to: string): RouteCost {
    const known = this.#routes.get(from)?.get(to);
    if (known) return known;
    if (++this.#count % MAX_CACHED_ROUTES === 0) this.#routes.clear();
    const cost = this.#measure(this.host(from), this.host(to));
    this.#routes.set(from, (this.#routes.get(from) ?? new Map<string, RouteCost>()).set(to, cost));
    return cost;
  }

  mean(hosts: readonly string[]): RouteCost {
    const stride = Math.ceil(hosts.length / MAX_SAMPLED_HOSTS);
    const sample = hosts.filter((_, index) => index % stride === 0);
    return {
      latency: meanOverPairs(sample, (from, to) => this.between(from, to).latency),
      secondsPerByte: meanOverPairs(sample, (from, to) => this.between(from, to).secondsPerByte),
    };
  }

  #measure(from: Host, to: Host): RouteCost {
    if (!this.platform.findRoute(from, to)) return NO_ROUTE;
    const path = this.engine.path(from, to);
    return { latency: this.engine.delay(path), secondsPerByte: this.engine.duration(path, 1, undefined) };
  }
}
