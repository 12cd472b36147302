import { type Duration, GrasError, invalid, messageOf, toSeconds } from "#core";
import { describeProcesses } from "./report.js";
import type { World } from "./world.js";

export interface RunLimits {
  /** Past this many events, or this simulated time, the run rejects with `RUN_LIMIT`. There is no limit by default. */
  readonly maxEvents?: number;
  readonly maxTime?: Duration;
}

/** Decides when a run is over, and how it went. */
export class Referee {
  readonly #maxEvents: number;
  readonly #maxTime: number;

  constructor(
    private readonly world: World,
    { maxEvents = Infinity, maxTime = Infinity }: RunLimits,
  ) {
    if (!(maxEvents >= 1)) throw invalid("maxEvents", "a number (1 or more)", maxEvents);
    this.#maxEvents = maxEvents;
    this.#maxTime = toSeconds(maxTime, "maxTime");
  }

  isOver(until: number): boolean {
    const { world } = this;
    if (world.invariants.length > 0 && world.kernel.fired > 0) world.failure ??= this.#brokenInvariant();
    if (world.failure || (until === Infinity && world.awaited === 0)) return true;
    if (world.kernel.fired >= this.#maxEvents) world.failure = this.#limit(`${this.#maxEvents} events (maxEvents)`);
    else if (world.kernel.now > this.#maxTime) world.failure = this.#limit(`${this.#maxTime} s (maxTime)`);
    return world.failure !== undefined;
  }

  /** Throws if the run went badly. */
  conclude(until: number): void {
    const { world } = this;
    const { failure } = world;
    world.failure = undefined;
    if (failure) throw failure;
    if (until === Infinity && world.awaited > 0) {
      throw new GrasError(
        "DEADLOCK",
        `Deadlock at ${this.#time}: no process can go on.\n${describeProcesses(world.processes)}`,
      );
    }
  }

  get #time(): string {
    return `${this.world.kernel.now.toFixed(3)} s`;
  }

  #limit(what: string): GrasError {
    const headline = `Still running at ${this.#time}, past the limit of ${what}.`;
    return new GrasError("RUN_LIMIT", `${headline}\n${describeProcesses(this.world.processes)}`);
  }

  #brokenInvariant(): GrasError | undefined {
    for (const { name, holds } of this.world.invariants) {
      let verdict;
      try {
        verdict = holds();
      } catch (cause) {
        return new GrasError("INVARIANT_VIOLATED", `"${name}" stopped holding at ${this.#time}: ${messageOf(cause)}`, {
          cause,
        });
      }
      if (verdict === false) return new GrasError("INVARIANT_VIOLATED", `"${name}" stopped holding at ${this.#time}`);
      if (verdict instanceof Promise) return new GrasError("INVALID_ARGUMENT", `invariant "${name}" must not be async`);
    }
    return undefined;
  }
}
