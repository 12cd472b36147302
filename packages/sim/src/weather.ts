import type { Host } from "#model";

/** Whether it applies to what one host sends to another. */
export type Reach = (from: string, to: string) => boolean;

export interface Trouble {
  /** A partition stops heartbeats too, and a hold only the application's traffic. */
  readonly kind: "partition" | "hold" | "slow" | "blackout";
  reach: Reach;
  /** Draws the extra seconds for one message. */
  readonly delay?: () => number;
  /** Multiplies the time that a transfer takes. */
  readonly slowdown?: number;
}

/** The injected faults that lie between hosts at present. */
export class Weather {
  #troubles: readonly Trouble[] = [];

  constructor(private readonly changed: () => void) {}

  get calm(): boolean {
    return this.#troubles.length === 0;
  }

  /** Returns the function that ends it. */
  add(trouble: Trouble): () => void {
    this.#set([...this.#troubles, trouble]);
    return () => this.#set(this.#troubles.filter((other) => other !== trouble));
  }

  /** Ends the troubles of some kinds, everywhere or only within `reach`. */
  lift(kinds: readonly Trouble["kind"][], reach?: Reach): void {
    if (!reach) return this.#set(this.#troubles.filter(({ kind }) => !kinds.includes(kind)));
    for (const trouble of this.#troubles.filter(({ kind }) => kinds.includes(kind))) {
      const before = trouble.reach;
      trouble.reach = (from, to) => before(from, to) && !reach(from, to);
    }
    this.changed();
  }

  /** Nothing gets through, not even a heartbeat. */
  cuts(from: Host, to: Host): boolean {
    return this.#between(from, to).some(({ kind }) => kind === "partition" || kind === "blackout");
  }

  stalls(from: Host, to: Host): boolean {
    return this.#between(from, to).some(({ kind }) => kind !== "slow");
  }

  delay(from: Host, to: Host): number {
    return this.calm ? 0 : this.#between(from, to).reduce((sum, { delay }) => sum + (delay?.() ?? 0), 0);
  }

  slowdown(from: Host, to: Host): number {
    return this.calm ? 1 : this.#between(from, to).reduce((product, { slowdown = 1 }) => product * slowdown, 1);
  }

  #between(from: Host, to: Host): readonly Trouble[] {
    return from === to ? [] : this.#troubles.filter(({ reach }) => reach(from.name, to.name));
  }

  #set(troubles: readonly Trouble[]): void {
    this.#troubles = troubles;
    this.changed();
  }
}
