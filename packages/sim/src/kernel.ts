import { hrtime, nextTick } from "node:process";
import { setImmediate } from "node:timers";
import { Heap, type HeapItem } from "#core";
import type { Engine } from "#model";
import type { Process } from "./process.js";
import type { Steering } from "./steering.js";

/** Told when simulated code runs, and whose it is. */
export interface Surroundings {
  enter(): void;
  beginTurn(process: Process | undefined): void;
  endTurn(): void;
  leave(runIsOver: boolean): void;
}

export interface KernelEvent extends HeapItem {
  /** Whether it is in the queue for the present instant. */
  queued: boolean;
  /** Whose code it may resume. With no owner, it is assumed to resume some. */
  readonly owner: Process | undefined;
  fire(): void;
}

interface Run {
  readonly until: number;
  /** Asked before each event. */
  readonly isOver: () => boolean;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  /** Set once it has ended. */
  settle?: () => void;
}

/** A class, for the reason that a list's `Cell` is one. */
class PlainEvent implements KernelEvent {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;

  constructor(
    readonly owner: Process | undefined,
    readonly fire: () => void,
  ) {}
}

export function kernelEvent(owner: Process | undefined, fire: () => void): KernelEvent {
  return new PlainEvent(owner, fire);
}

/** How long the kernel keeps the event loop to itself, so that Ctrl-C and test timeouts still work. */
const SLICE_NANOSECONDS = 8_000_000n;
const EVENTS_PER_CLOCK_READING = 256;
/** More events than a run can have, so that a rank outweighs any order. */
const RANK_WEIGHT = 2 ** 40;
// Taken now, as the one on `process` is simulated while the kernel runs.
export const realNanoseconds = hrtime.bigint.bind(hrtime);
const resolved = Promise.resolve();

/**
 * Simulated time. It fires one event, lets the microtask queue drain if that resumed any code, and takes the next.
 *
 * Each slice of events runs in a `setImmediate` of its own, and Node empties the tick and microtask queues between two
 * of those. So no other code, another simulation included, runs in the middle of a slice.
 */
export class Kernel {
  now = 0;
  /** How many events it has fired. */
  fired = 0;
  steering: Steering | undefined = undefined;
  readonly #future = new Heap<KernelEvent>();
  #present: (KernelEvent | undefined)[] = [];
  #presentStart = 0;
  #presentEnd = 0;
  #order = 0;
  #sliceEnd = 0n;
  #lastBusy = 0;
  #run: Run | undefined = undefined;

  constructor(
    readonly engine: Engine,
    private readonly surroundings: Surroundings,
  ) {}

  /** The events that `at` has set, in no particular order. */
  get future(): readonly KernelEvent[] {
    return this.#future.items;
  }

  get running(): boolean {
    return this.#run !== undefined;
  }

  /** Fires it in this instant, after those already queued and before any that `at` set for it. */
  soon(event: KernelEvent): void {
    if (event.queued) return;
    event.queued = true;
    this.#present[this.#presentEnd++] = event;
  }

  post(owner: Process | undefined, fire: () => void): void {
    this.soon(kernelEvent(owner, fire));
  }

  /** Moves it if it was set already. `Infinity` unsets it. Ties fire by rank, and then in the order set. */
  at(event: KernelEvent, time: number, rank = 0): void {
    this.#future.remove(event);
    if (time === Infinity) return;
    event.key = Math.max(time, this.now);
    event.order = rank * RANK_WEIGHT + this.#order++;
    this.#future.add(event);
  }

  /** Resolves when `isOver` says so, or when no event is left up to `until`. */
  run(until: number, isOver: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#run = { until, isOver, resolve, reject };
      if (this.engine.nextChange() <= this.now) this.engine.advance(this.now);
      this.#queueSlice();
    });
  }

  /** Between these two, Node runs only the slice's ticks and microtasks, and reports its unhandled rejections. */
  #queueSlice(): void {
    setImmediate(this.#startSlice);
    setImmediate(this.#endSlice);
  }

  readonly #startSlice = (): void => {
    this.#sliceEnd = realNanoseconds() + SLICE_NANOSECONDS;
    this.surroundings.enter();
    this.#step();
  };

  readonly #endSlice = (): void => {
    const settle = this.#run?.settle;
    this.surroundings.leave(settle !== undefined);
    if (!settle) return this.#queueSlice();
    this.#run = undefined;
    this.steering?.stopped();
    settle();
  };

  // A tick queued from a microtask runs only once the microtask queue is empty, and costs half of a setImmediate.
  readonly #stepAfterDrain = (): void => nextTick(this.#resume);

  readonly #resume = (): void => {
    this.surroundings.endTurn();
    this.#step();
  };

  #step(): void {
    const run = this.#run as Run;
    try {
      do {
        if (this.fired % EVENTS_PER_CLOCK_READING === 0 && realNanoseconds() > this.#sliceEnd) return;
      } while (this.#fireNext(run));
    } catch (error) {
      run.settle = () => run.reject(error);
    }
  }

  /** Returns whether the next event can follow without a drain. */
  #fireNext(run: Run): boolean {
    const event = run.isOver() ? undefined : this.#next(run.until);
    if (!event) {
      run.settle = run.resolve;
      return false;
    }
    this.fired++;
    const { owner } = event;
    if (owner?.parked) return owner.parked.push(event) > 0;
    const wakeups = owner?.wakeups;
    this.steering?.fired(event);
    this.surroundings.beginTurn(owner);
    event.fire();
    if (owner && owner.wakeups === wakeups) return true;
    void resolved.then(this.#stepAfterDrain);
    return false;
  }

  #next(until: number): KernelEvent | undefined {
    for (;;) {
      if (this.#presentStart < this.#presentEnd) return this.#shiftPresent();
      if (this.steering) return this.steering.next(until);
      const first = this.#future.first;
      if (first && first.key <= this.now) {
        this.#future.remove(first);
        return first;
      }
      if (!this.advance(until)) return undefined;
    }
  }

  /** Moves the clock to the next instant at which something happens. Returns false if there is none up to `until`. */
  advance(until: number): boolean {
    const { engine } = this;
    const nextEvent = this.#future.first?.key ?? Infinity;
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
