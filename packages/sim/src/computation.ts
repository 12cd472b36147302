import type { Cell, List } from "#core";
import type { Activity, ActivityListener } from "#model";
import type { KernelEvent } from "./kernel.js";
import type { Process } from "./process.js";

/** Work on a host's CPU, which stands still while its process is paused. It is also the event of its own end. */
export class Computation implements KernelEvent, ActivityListener {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;
  #activity: Activity | undefined = undefined;
  #cell: Cell<Computation> | undefined;

  /** @param unfinished Holds it until it ends. */
  constructor(
    readonly owner: Process,
    private readonly unfinished: List<Computation>,
    private flopsLeft: number,
    readonly fire: () => void,
  ) {
    this.#cell = unfinished.push(this);
    if (!owner.parked) this.resume();
  }

  pause(): void {
    const { kernel } = this.owner.world;
    if (this.#activity) this.flopsLeft = kernel.engine.cancel(this.#activity, kernel.now);
    this.#activity = undefined;
  }

  resume(): void {
    const { kernel } = this.owner.world;
    this.#activity ??= kernel.engine.compute(this.owner.machine, this.flopsLeft, kernel.now, this);
  }

  cancel(): void {
    this.pause();
    this.#leave();
  }

  finished(): void {
    this.#leave();
    this.owner.world.kernel.soon(this);
  }

  #leave(): void {
    if (this.#cell) this.unfinished.remove(this.#cell);
    this.#cell = undefined;
  }
}
