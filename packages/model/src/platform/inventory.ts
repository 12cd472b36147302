import { resolveRoute } from "../routing/resolve.js";
import type { Point } from "../routing/routing.js";
import { invalid } from "./faults.js";
import { MAX_HOSTS } from "./limits.js";
import { LinkTable } from "./links.js";
import type { Topology } from "./platform.js";
import type { Host, Route } from "./resources.js";
import { quote, suggest } from "./spelling.js";

/** Call it before making the hosts, so that too many are refused at once. */
export function checkHostCount(count: number): void {
  if (count > MAX_HOSTS) throw invalid(`the platform has more than ${MAX_HOSTS} hosts. Make it smaller.`);
}

/** Everything that a platform declares. Names are global, whichever zone declares them. */
export class Inventory implements Topology {
  readonly links = new LinkTable();
  readonly #points = new Map<string, Point>();
  readonly #hosts = new Map<string, Host>();
  #sealed = false;

  seal(): void {
    this.#sealed = true;
  }

  checkOpen(): void {
    if (this.#sealed) throw invalid("the platform is already built, and cannot change. Start a new PlatformBuilder.");
  }

  addPoint(point: Point): void {
    const other = this.#points.get(point.name);
    if (other) {
      throw invalid(`${point.kind} ${quote(point.name)}: a ${other.kind} already has this name. Rename one of them.`);
    }
    this.#points.set(point.name, point);
  }

  addHost(host: Host, point: Point): void {
    checkHostCount(this.#hosts.size + 1);
    this.addPoint(point);
    this.#hosts.set(host.name, host);
  }

  point(name: string, subject: string): Point {
    const point = this.#points.get(name);
    if (point) return point;
    const remedy = suggest(name, this.#points.keys(), "Declare it first.");
    throw invalid(`${subject}: unknown host or router ${quote(name)}. ${remedy}`);
  }

  host(name: string): Host | undefined {
    return this.#hosts.get(name);
  }

  hostNames(): Iterable<string> {
    return this.#hosts.keys();
  }

  route(from: Host, to: Host): Route | undefined {
    const source = this.#points.get(from.name);
    const target = this.#points.get(to.name);
    return source && target && resolveRoute(source, target);
  }
}
