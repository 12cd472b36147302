import type { NetworkModel } from "../config.js";
import type { Link, Route } from "../platform/resources.js";
import type { Resource } from "./resource.js";

const CROSS_TRAFFIC_WEIGHT = 0.05;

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
}

/** Takes nothing, and so no time. */
export const FREE_PATH: Path = { uses: [], latency: 0, penalty: 1, bound: Infinity, efficiency: 1 };

export function computePath(cores: Resource, flopsPerSecond: number): Path {
  return { uses: [{ resource: cores, weight: 1 }], latency: 0, penalty: 1, bound: flopsPerSecond, efficiency: 1 };
}

export function networkPath(
  { links, latency }: Route,
  reverseLinks: readonly Link[],
  model: NetworkModel,
  resourceOf: (link: Link) => Resource,
): Path {
  const weights = new Map<Resource, number>();
  const load = (resource: Resource, weight: number): void => {
    const before = weights.get(resource) ?? 0;
    weights.set(resource, resource.fatpipe ? Math.max(before, weight) : before + weight);
  };
  let penalty = latency;
  let bound = model.tcpWindowBytes > 0 && latency > 0 ? model.tcpWindowBytes / (2 * latency) : Infinity;
  for (const link of links) {
    const resource = resourceOf(link);
    load(resource, 1);
    if (resource.capacity > 0) penalty += model.weightS / resource.capacity;
    bound = Math.min(bound, resource.capacity);
  }
  for (const link of reverseLinks) load(resourceOf(link), CROSS_TRAFFIC_WEIGHT);
  return {
    uses: [...weights].map(([resource, weight]) => ({ resource, weight })),
    latency,
    penalty: latency > 0 ? penalty : 1,
    bound,
    efficiency: model.bandwidthFactor,
  };
}
