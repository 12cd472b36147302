import type { Link, Route } from "../platform/resources.js";
import type { Point } from "./routing.js";

export function routeOver(links: readonly Link[]): Route {
  const latency = links.reduce((sum, link) => sum + link.latency, 0);
  return Object.freeze({ links: Object.freeze([...links]), latency });
}

/** The whole route between two points, from what their zone knows. */
export function resolveRoute(from: Point, to: Point): Route | undefined {
  const leg = from.zone.routing.find(from, to);
  return leg && routeOver(leg.links);
}
