import type { NetworkModel } from "../config.js";
import type { Link, Route } from "../routing/resources.js";
import { Demand, type DemandTable } from "./demand.js";
import type { Resource } from "./resource.js";

const CROSS_TRAFFIC_WEIGHT = 0.05;
const ROUNDING = 1e-12;
const WHOLE: readonly number[] = [1];

/** What an activity asks of the resources. It belongs to the engine that made it. */
export class Path {
  constructor(
    /** Names each resource once. */
    readonly resources: readonly Resource[],
    readonly demand: Demand,
    /** Set if one of its links has a profile. The demand is then that of the time it was made. */
    readonly varying?: VaryingRoute,
  ) {}
}

interface VaryingRoute {
  /** The way there, without the links that carry only cross traffic. */
  readonly links: readonly Resource[];
  /** Seconds that belong to no link, such as a Vivaldi distance. */
  readonly offLinkLatency: number;
  /** The slowest link's bandwidth when the transfer began. As in SimGrid, it never goes faster than that. */
  readonly ceiling: number;
}

/** What making a path needs of its engine. */
export interface Network {
  readonly model: NetworkModel;
  readonly demands: DemandTable;
  ofLink(link: Link): Resource;
}

/** Takes nothing, and so no time. */
export const FREE_PATH = new Path([], new Demand([], 0, 1, Infinity, 1, Infinity));

export function computePath(cores: Resource, flopsPerSecond: number, demands: DemandTable): Path {
  const demand = new Demand(WHOLE, 0, 1, flopsPerSecond, 1, Math.min(flopsPerSecond, cores.capacity));
  return new Path([cores], demands.intern(demand));
}

export function networkPath({ links, latency }: Route, reverseLinks: readonly Link[], network: Network): Path {
  const resources: Resource[] = [];
  const weights: number[] = [];
  const forward = links.map((link) => network.ofLink(link));
  for (const resource of forward) addUse(resources, weights, resource, 1);
  for (const link of reverseLinks) addUse(resources, weights, network.ofLink(link), CROSS_TRAFFIC_WEIGHT);
  const ceiling = slowest(forward);
  const varying =
    links.some(hasProfiles) || reverseLinks.some(hasProfiles)
      ? { links: forward, offLinkLatency: offLinkLatency(links, latency), ceiling }
      : undefined;
  const demand = tcpDemand(resources, weights, forward, latency, ceiling, network.model);
  // A copy has no spare room, and a path lasts as long as its connection.
  return new Path(resources.slice(), network.demands.intern(demand), varying);
}

/** Stands for this many flows on a path with no profile. The rate of a flow on it is that of each of them. */
export function multipliedPath(path: Path, count: number): Path {
  if (count === 1) return path;
  const { resources, demand } = path;
  const { latency, penalty, bound, efficiency } = demand;
  const weights = demand.weights.map((weight, i) => ((resources[i] as Resource).fatpipe ? weight : weight * count));
  const loneRate = loneRateOf(resources, weights, bound);
  return new Path(resources, new Demand(weights, latency, penalty, bound, efficiency, loneRate));
}

export function presentLatency({ demand, varying }: Path): number {
  return varying ? latencyOf(varying) : demand.latency;
}

/** The path of a transfer that begins now. */
export function presentPath(path: Path, model: NetworkModel): Path {
  const { varying } = path;
  return varying ? updated(path, { ...varying, ceiling: slowest(varying.links) }, model) : path;
}

/** The path of a transfer under way, once a bandwidth or a latency has changed. */
export function updatedPath(path: Path, model: NetworkModel): Path {
  return path.varying ? updated(path, path.varying, model) : path;
}

function updated({ resources, demand }: Path, varying: VaryingRoute, model: NetworkModel): Path {
  const { links, ceiling } = varying;
  return new Path(resources, tcpDemand(resources, demand.weights, links, latencyOf(varying), ceiling, model), varying);
}

function addUse(resources: Resource[], weights: number[], resource: Resource, weight: number): void {
  const slot = resource.pathSlot;
  if (slot < resources.length && resources[slot] === resource) {
    const before = weights[slot] as number;
    weights[slot] = resource.fatpipe ? Math.max(before, weight) : before + weight;
  } else {
    resource.pathSlot = resources.push(resource) - 1;
    weights.push(weight);
  }
}

function tcpDemand(
  resources: readonly Resource[],
  weights: readonly number[],
  links: readonly Resource[],
  latency: number,
  ceiling: number,
  model: NetworkModel,
): Demand {
  let penalty = latency;
  for (const { capacity } of links) if (capacity > 0) penalty += model.weightS / capacity;
  const windowBound = model.tcpWindowBytes > 0 && latency > 0 ? model.tcpWindowBytes / (2 * latency) : Infinity;
  const bound = Math.min(ceiling, windowBound);
  const loneRate = loneRateOf(resources, weights, bound);
  return new Demand(weights, latency, latency > 0 ? penalty : 1, bound, model.bandwidthFactor, loneRate);
}

function loneRateOf(resources: readonly Resource[], weights: readonly number[], bound: number): number {
  return resources.reduce((rate, { capacity }, i) => Math.min(rate, capacity / (weights[i] as number)), bound);
}

function latencyOf({ links, offLinkLatency }: VaryingRoute): number {
  return links.reduce((sum, link) => sum + link.latency, offLinkLatency);
}

// A link with no bandwidth stalls a transfer by its capacity. As a ceiling, it would stall it for ever.
function slowest(links: readonly Resource[]): number {
  return links.reduce((least, { capacity }) => (capacity > 0 ? Math.min(least, capacity) : least), Infinity);
}

function hasProfiles(link: Link): boolean {
  return link.profiles !== undefined;
}

// What rounding leaves must not count: a latency of exactly 0 has a penalty of its own.
function offLinkLatency(links: readonly Link[], latency: number): number {
  const rest = links.reduce((left, link) => left - link.latency, latency);
  return rest > latency * ROUNDING ? rest : 0;
}
