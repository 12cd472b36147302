import { invalid, unsupported } from "../platform/faults.js";
import type { Duplex } from "../platform/links.js";
import { quote } from "../platform/spelling.js";
import type { Leg, Point, Routing } from "./routing.js";

/** Milliseconds: a place on a plane, and the delay between the point and that plane. */
export type Coordinates = readonly [x: number, y: number, height: number];

/** Latency is the distance between coordinates. Only a peer's own links limit bandwidth. */
export class VivaldiRouting implements Routing {
  readonly #coordinates = new Map<Point, Coordinates>();
  readonly #access = new Map<Point, Duplex>();

  admit({ kind, name }: Point): void {
    if (kind !== "zone") return;
    throw unsupported(`zone ${quote(name)}: a zone inside a Vivaldi zone`, "Put the two side by side, in a Full zone.");
  }

  place(point: Point, coordinates: Coordinates): void {
    this.#coordinates.set(point, coordinates);
  }

  attach(point: Point, access: Duplex): void {
    this.#access.set(point, access);
  }

  find(from: Point, to: Point): Leg {
    const [[x1, y1, height1], [x2, y2, height2]] = [this.#placeOf(from), this.#placeOf(to)];
    // Not Math.hypot, whose last digit may differ between engines.
    const plane = Math.sqrt((x1 - x2) * (x1 - x2) + (y1 - y2) * (y1 - y2));
    const links = [this.#access.get(from)?.up, this.#access.get(to)?.down].filter((link) => link !== undefined);
    return { links, distance: (plane + Math.abs(height1) + Math.abs(height2)) / 1000 };
  }

  #placeOf(point: Point): Coordinates {
    const coordinates = this.#coordinates.get(point);
    if (coordinates) return coordinates;
    throw invalid(
      `${point.kind} ${quote(point.name)} has no coordinates, which Vivaldi zone ${quote(point.zone.name)} needs. ` +
        "Give it x, y and a height, in milliseconds.",
    );
  }
}
