import type { ClusterParts, Fabric } from "./cluster-parts.js";
import type { Leg, Point, Routing } from "./routing.js";

export interface RankedPoint extends Point {
  /** Its place among the cluster's hosts, counted from 0. */
  readonly rank: number;
  /** The number in its name. */
  readonly id: number;
}

/** The routing of a torus, a fat tree or a dragonfly. */
export class FabricRouting implements Routing {
  readonly #fabric: Fabric;
  readonly #parts: ClusterParts;

  constructor(fabric: Fabric, parts: ClusterParts) {
    this.#fabric = fabric;
    this.#parts = parts;
  }

  find(from: Point, to: Point): Leg | undefined {
    if (!isRanked(from) || !isRanked(to)) return undefined;
    const loopback = from === to ? this.#parts.loopback(from.id) : undefined;
    const links = loopback ? [loopback] : this.#fabric.path(from.rank, to.rank, this.#parts);
    return links.length > 0 ? { links } : undefined;
  }
}

function isRanked(point: Point): point is RankedPoint {
  return "rank" in point;
}
