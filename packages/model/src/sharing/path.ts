import type { NetworkModel } from "../config.js";
import type { Link, Route } from "../platform/resources.js";
import type { Resource } from "./resource.js";

const CROSS_TRAFFIC_WEIGHT = 0.05;
const ROUNDING = 1e-12;

export interface Use {
  readonly resource: Resource;
  /** What one unit of the flow's rate takes of the resource. */
  readonly weight: number;
}

/** What an activity asks of the resources. It belongs to the engine that made it. */
export interface Path {
  /** Names each resource once. */
  readonly uses: readonly Use[];
  /** Seconds, one way, before the latency factor. */
  readonly latency: number;
  /** Flows that one resource holds back get rates in inverse proportion to this. */
  readonly penalty: number;
  /** The highest rate. */
  readonly bound: number;
  /** The part of the rate that makes progress. */
  readonly efficiency: number;
  /** Set if one of its links has a profile. The figures above are then those of the time it was made. */
  readonly varying: VaryingRoute | undefined;
}

interface VaryingRoute {
  /** The way there, without the links that carry only cross traffic. */
  readonly links: readonly Resource[];
  /** Seconds that belong to no link, such as a Vivaldi distance. */
  readonly offLinkLatency: number;
  /** The slowest link's bandwidth when the transfer began. As in SimGrid, it never goes faster than that. */
  readonly ceiling: number;
}

/** Takes nothing, and so no time. */
export const FREE_PATH: Path = { uses: [], latency: 0, penalty: 1, bound: Infinity, efficiency: 1, varying: undefined };

export function computePath(cores: Resource, flopsPerSecond: number): Path {
  return { ...FREE_PATH, uses: [{ resource: cores, weight: 1 }], bound: flopsPerSecond };
}

export function networkPath(
  { links, latency }: Route,
  reverseLinks: readonly Link[],
  model: NetworkModel,
  resourceOf: (link: Link) => Resource,
): Path {
  const uses: { resource: Resource; weight: number }[] = [];
  const load = (resource: Resource, weight: number): void => {
    let use = uses[resource.pathSlot];
    if (use?.resource !== resource) resource.pathSlot = uses.push((use = { resource, weight: 0 })) - 1;
    use.weight = resource.fatpipe ? Math.max(use.weight, weight) : use.weight + weight;
  };
  const forward = links.map(resourceOf);
  for (const resource of forward) load(resource, 1);
  for (const link of reverseLinks) load(resourceOf(link), CROSS_TRAFFIC_WEIGHT);
  const ceiling = slowest(forward);
  const varying =
    links.some(hasProfiles) || reverseLinks.some(hasProfiles)
      ? { links: forward, offLinkLatency: offLinkLatency(links, latency), ceiling }
      : undefined;
  // A copy has no spare room, and a path lasts as long as its connection.
  return tcpPath(uses.slice(), forward, latency, ceiling, model, varying);
}

export function rateAlone({ bound, uses }: Path): number {
  let rate = bound;
  for (const { resource, weight } of uses) rate = Math.min(rate, resource.capacity / weight);
  return rate;
}

export function presentLatency({ latency, varying }: Path): number {
  return varying ? varying.links.reduce((sum, link) => sum + link.latency, varying.offLinkLatency) : latency;
}

/** The path of a transfer that begins now. */
export function presentPath(path: Path, model: NetworkModel): Path {
  const { varying } = path;
  return varying ? retunedPath({ ...path, varying: { ...varying, ceiling: slowest(varying.links) } }, model) : path;
}

/** The path of a transfer under way, once a bandwidth or a latency has changed. */
export function retunedPath(path: Path, model: NetworkModel): Path {
  const { uses, varying } = path;
  return varying ? tcpPath(uses, varying.links, presentLatency(path), varying.ceiling, model, varying) : path;
}

function tcpPath(
  uses: readonly Use[],
  links: readonly Resource[],
  latency: number,
  ceiling: number,
  model: NetworkModel,
  varying: VaryingRoute | undefined,
): Path {
  let penalty = latency;
  for (const { capacity } of links) if (capacity > 0) penalty += model.weightS / capacity;
  const windowBound = model.tcpWindowBytes > 0 && latency > 0 ? model.tcpWindowBytes / (2 * latency) : Infinity;
  return {
    uses,
    latency,
    penalty: latency > 0 ? penalty : 1,
    bound: Math.min(ceiling, windowBound),
    efficiency: model.bandwidthFactor,
    varying,
  };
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
