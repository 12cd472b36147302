import { List } from "#core";

/** One event for the runtime. Returns true if it has another to give, and is then called again. */
export type Step = () => unknown;

/**
 * Feeds a runtime one event at a time, letting whatever an event woke run before the next, as the simulator does.
 * It never waits for I/O, so its queue holds at most what one read from a socket brought.
 */
export class Pump {
  readonly #wakeups: () => number;
  readonly #settled = Promise.resolve();
  readonly #steps = new List<Step>();
  readonly #idlers = new List<() => void>();
  #busy = false;

  constructor(wakeups: () => number) {
    this.#wakeups = wakeups;
  }

  /** Runs `step` in its turn, which may be now. Not to be called from inside a call of the runtime's. */
  post(step: Step): void {
    this.#steps.push(step);
    if (this.#busy) return;
    this.#busy = true;
    this.#run();
  }

  /** Runs `action` when no event and no microtask is left, and before the event loop turns. */
  whenIdle(action: () => void): void {
    this.#idlers.push(action);
    if (this.#busy) return;
    this.#busy = true;
    void this.#settled.then(this.#runAfterMicrotasks);
  }

  /** Runs now what was waiting for `whenIdle`. */
  hurry(): void {
    for (let cell; (cell = this.#idlers.head);) {
      this.#idlers.remove(cell);
      cell.value();
    }
  }

  // A tick that is queued from a microtask runs only once the microtask queue is empty.
  readonly #runAfterMicrotasks = (): void => process.nextTick(this.#run);

  readonly #run = (): void => {
    for (let cell; (cell = this.#steps.head);) {
      const before = this.#wakeups();
      if (cell.value() !== true) this.#steps.remove(cell);
      if (this.#wakeups() !== before) {
        void this.#settled.then(this.#runAfterMicrotasks);
        return;
      }
    }
    this.#busy = false;
    this.hurry();
  };
}
