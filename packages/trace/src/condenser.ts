import type { TraceEvent } from "#core";
import type { Line } from "./format.js";
import type { LoadChange } from "./trace.js";

/** Keeps a line far below the longest that is allowed. */
const MAX_NUMBERS_IN_LINE = 2000;

interface Resource {
  readonly id: number;
  written: number;
}

/**
 * Turns a simulation's events into half as many lines. States and loads change several times within an instant, so they
 * are held until it is over, and only what lasts is written. It holds one value at most for each process and resource.
 */
export class Condenser {
  readonly #resources = { link: new Map<string, Resource>(), cpu: new Map<string, Resource>() };
  readonly #states = new Map<string, Line>();
  readonly #shares = new Map<Resource, number>();
  #t = 0;

  constructor(private readonly write: (line: Line) => void) {}

  add(event: TraceEvent): void {
    if (event.t !== this.#t) this.drain();
    this.#t = event.t;
    if (event.e === "load") this.#shares.set(this.#resourceOf(event), event.value);
    // A simulated handler takes no time, and is worth seeing all the same.
    else if (event.e === "state" && event.state !== "handling") this.#states.set(event.p, event);
    else {
      if (event.e === "state") this.#states.delete(event.p);
      else if (event.e === "end") this.drain();
      this.write(event);
    }
  }

  /** Writes what is held. */
  drain(): void {
    for (const state of this.#states.values()) this.write(state);
    const shares: number[] = [];
    for (const [resource, share] of this.#shares) {
      if (share !== resource.written) shares.push(resource.id, (resource.written = share));
    }
    while (shares.length > 0) this.write({ t: this.#t, e: "load", shares: shares.splice(0, MAX_NUMBERS_IN_LINE) });
    this.#states.clear();
    this.#shares.clear();
  }

  #resourceOf({ kind, resource: name }: LoadChange): Resource {
    let resource = this.#resources[kind].get(name);
    if (!resource) {
      resource = { id: this.#resources.link.size + this.#resources.cpu.size, written: 0 };
      this.#resources[kind].set(name, resource);
      this.write({ e: "resource", id: resource.id, kind, name });
    }
    return resource;
  }
}
