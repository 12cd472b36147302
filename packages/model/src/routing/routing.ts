import type { Link } from "../platform/resources.js";

/** A part of the platform with one way of finding routes. */
export interface Zone {
  readonly name: string;
  readonly routing: Routing;
}

/** Where a route can start or end. */
export interface Point {
  readonly name: string;
  readonly kind: "host" | "router";
  /** The zone that directly holds it. */
  readonly zone: Zone;
}

/** The part of a route that lies in one zone. */
export interface Leg {
  readonly links: readonly Link[];
}

/** How one zone joins its own points. Each kind is one file, listed in `kinds.ts`. */
export interface Routing {
  /** Takes one direction of a declared route. Returns false if that direction already has one. */
  add(from: Point, to: Point, leg: Leg): boolean;
  /** Called only once the platform is complete, so a kind may work out its routes on first use. */
  find(from: Point, to: Point): Leg | undefined;
}
