import { performance } from "node:perf_hooks";
import { nextTick } from "node:process";
import { setImmediate } from "node:timers";
import { Heap, type HeapItem } from "#core";
import type { Engine } from "#model";

/** Whose code an event may resume. */
export interface Owner {
  /** Rises when the event did resume some. */
  readonly wakeups: number;
}

export interface KernelEvent extends HeapItem {
  /** Whether it is in the queue for the present instant. */
  queued: boolean;
  /** With no owner, the event is assumed to resume code. */
  readonly owner: Owner | undefined;
  fire(): void;
}

export function kernelEvent(owner: Owner | undefined, fire: () => void): KernelEvent {
  return { key: 0, order: 0, heapIndex: -1, queued: false, owner, fire };
}

/** How long the kernel keeps the event loop to itself, so that Ctrl-C and test timeouts still work. */
const SLICE_MS = 8;
const EVENTS_PER_CLOCK_READING = 256;
const resolved = Promise.resolve();

/**
 * Simulated time. It fires one event, lets the microtask queue drain if that resumed any code, and takes the next.
 *
 * Each slice of events runs in a `setImmediate` of its own, and Node empties the tick and microtask queues between two
 * of those. So no other code, another simulation included, runs in the middle of a slice.
 */
export class Kernel {
  now = 0;
  readonly #future = new Heap<KernelEvent>();
  #present: (KernelEvent | undefined)[] = [];
  #presentStart = 0;
  #presentEnd = 0;
  #order = 0;
  #fired = 0;
  #sliceEnd = 0;
  #lastBusy = 0;
  #run: { until: number; isOver: () => boolean; resolve: () => void; reject: (error: unknown) => void } | undefined;

  constructor(readonly engine: Engine) {}

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Fires it in this instant, after those already queued and before any that `at` set for it. */
  soon(event: KernelEvent): void {
    if (event.queued) return;
    event.queued = true;
    this.#present[this.#presentEnd++] = event;
  }

  post(owner: Owner | undefined, fire: () => void): void {
    this.soon(kernelEvent(owner, fire));
  }

  /** Moves it if it was set already. `Infinity` unsets it. */
  at(event: KernelEvent, time: number): void {
    this.#future.remove(event);
    if (time === Infinity) return;
    event.key = Math.max(time, this.now);
    event.order = this.#order++;
    this.#future.add(event);
  }

  /** Resolves when `isOver` says so, or when no event is left up to `until`. */
  run(until: number, isOver: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#run = { until, isOver, resolve, reject };
      if (this.engine.nextChange() <= this.now) this.engine.advance(this.now);
      setImmediate(this.#startSlice);
    });
  }

  readonly #startSlice = (): void => {
    this.#sliceEnd = performance.now() + SLICE_MS;
    this.#step();
  };

  // A tick queued from a microtask runs only once the microtask queue is empty, and costs half of a setImmediate.
  readonly #stepAfterDrain = (): void => nextTick(this.#step);

  readonly #step = (): void => {
    const run = this.#run;
    if (!run) return;
    try {
      for (;;) {
        if (++this.#fired % EVENTS_PER_CLOCK_READING === 0 && performance.now() > this.#sliceEnd) {
          return void setImmediate(this.#startSlice);
        }
        const event = run.isOver() ? undefined : this.#next(run.until);
        if (!event) return this.#finish(run.resolve);
        const { owner } = event;
        const wakeups = owner?.wakeups;
        event.fire();
        if (!owner || owner.wakeups !== wakeups) return void resolved.then(this.#stepAfterDrain);
      }
    } catch (error) {
      this.#finish(() => run.reject(error));
    }
  };

  /** From a fresh turn of the event loop, so that Node has reported the run's unhandled rejections by then. */
  #finish(settle: () => void): void {
    setImmediate(() => {
      this.#run = undefined;
      settle();
    });
  }

  #next(until: number): KernelEvent | undefined {
    for (;;) {
      if (this.#presentStart < this.#presentEnd) return this.#shiftPresent();
      const first = this.#future.first;
      if (first && first.key <= this.now) {
        this.#future.remove(first);
        return first;
      }
      if (!this.#advance(first?.key ?? Infinity, until)) return undefined;
    }
  }

  /** Moves the clock to the next instant at which something happens. Returns false if there is none up to `until`. */
  #advance(nextEvent: number, until: number): boolean {
    const { engine } = this;
    // Asked only once the instant has nothing else left, so that the solver runs once for all its changes.
    const end = engine.nextEnd(this.now);
    const change = engine.nextChange();
    const time = Math.min(end, change, nextEvent);
    if (time > until || time === Infinity) {
      if (until !== Infinity) this.now = Math.max(this.now, until);
      return false;
    }
    if (end !== Infinity || time === nextEvent) this.#lastBusy = time;
    // Profiles can loop for ever. If a whole loop has set nothing in motion, no later one will.
    else if (nextEvent === Infinity && until === Infinity && change > engine.horizon(this.#lastBusy)) return false;
    this.now = time;
    if (end === time || change === time) engine.advance(time);
    return true;
  }

  #shiftPresent(): KernelEvent {
    const event = this.#present[this.#presentStart] as KernelEvent;
    this.#present[this.#presentStart++] = undefined;
    if (this.#presentStart === this.#presentEnd) {
      this.#presentStart = this.#presentEnd = 0;
    } else if (this.#presentStart > 1024 && 2 * this.#presentStart > this.#presentEnd) {
      this.#present = this.#present.slice(this.#presentStart, this.#presentEnd);
      this.#presentEnd -= this.#presentStart;
      this.#presentStart = 0;
    }
    event.queued = false;
    return event;
  }
}
