import { createRouting, type RoutingKind } from "../routing/kinds.js";
import type { Zone } from "../routing/routing.js";
import { checkName, checkOptions, invalid } from "./faults.js";
import { createHost, type HostOptions } from "./hosts.js";
import type { Inventory } from "./inventory.js";
import type { LinkOptions, LinkRef } from "./links.js";
import { quote } from "./spelling.js";

export interface ZoneOptions {
  /** `"Full"` by default: every route is declared. */
  readonly routing?: RoutingKind;
}

export interface RouteOptions {
  /** Whether the same links, in reverse, also make the way back. True by default. */
  readonly symmetrical?: boolean;
}

/** Declares what one zone holds. A call that is wrong throws at once, so declare things before their routes. */
export class ZoneBuilder {
  readonly #inventory: Inventory;
  readonly #zone: Zone;

  constructor(inventory: Inventory, parent: Zone | undefined, name: string, options: ZoneOptions) {
    checkName("zone", name);
    const subject = `zone ${quote(name)}`;
    checkOptions(subject, options, ["routing"]);
    this.#inventory = inventory;
    this.#zone = inventory.addZone(parent, name, createRouting(options.routing ?? "Full", subject));
  }

  /** A zone inside this one. `fill` declares what it holds. */
  zone(name: string, options: ZoneOptions, fill: (zone: ZoneBuilder) => unknown): this {
    this.#inventory.checkOpen();
    fill(new ZoneBuilder(this.#inventory, this.#zone, name, options));
    return this;
  }

  host(name: string, options?: HostOptions): this {
    this.#inventory.checkOpen();
    this.#inventory.addHost(createHost(name, options), { name, kind: "host", zone: this.#zone });
    return this;
  }

  /** A point of the network that runs no process. */
  router(name: string): this {
    this.#inventory.checkOpen();
    checkName("router", name);
    this.#inventory.addPoint({ name, kind: "router", zone: this.#zone });
    return this;
  }

  link(name: string, options: LinkOptions): this {
    this.#inventory.checkOpen();
    this.#inventory.links.add(name, options);
    return this;
  }

  route(from: string, to: string, links: readonly LinkRef[], options: RouteOptions = {}): this {
    this.#inventory.checkOpen();
    const subject = `route from ${quote(from)} to ${quote(to)}`;
    checkOptions(subject, options, ["symmetrical"]);
    const source = this.#inventory.point(from, subject);
    const target = this.#inventory.point(to, subject);
    if (links.length === 0) throw invalid(`${subject}: it has no links. List at least one.`);
    const { forward, backward } = this.#inventory.links.resolve(links, subject);
    const { routing } = this.#zone;
    if (!routing.add?.(source, target, { links: forward })) throw duplicateRoute(subject, "it");
    if ((options.symmetrical ?? true) && source !== target && !routing.add?.(target, source, { links: backward })) {
      throw duplicateRoute(subject, "its way back");
    }
    return this;
  }

  /** Joins two hosts or routers with a link of their own, named `"from-to"`. */
  connect(from: string, to: string, options: LinkOptions): this {
    const link = `${from}-${to}`;
    const ref: LinkRef = options.sharing === "split-duplex" ? { link, direction: "up" } : link;
    return this.link(link, options).route(from, to, [ref]);
  }
}

function duplicateRoute(subject: string, what: string): Error {
  return invalid(
    `${subject}: ${what} is already declared. A route goes both ways by default: ` +
      `remove one of the two, or turn "symmetrical" off on both.`,
  );
}
