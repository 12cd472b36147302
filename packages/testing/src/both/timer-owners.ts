import { AsyncLocalStorage, createHook } from "node:async_hooks";

/** Knows whose code set each timer, so that a role's timers can end with it, as they would with an OS process. */
export class TimerOwners {
  readonly #owner = new AsyncLocalStorage<object | undefined>();
  readonly #timers = new Map<number, { readonly owner: object; readonly timer: NodeJS.Timeout }>();
  readonly #hook = createHook({
    init: (asyncId, type, _trigger, resource) => {
      const owner = type === "Timeout" ? this.#owner.getStore() : undefined;
      if (owner) this.#timers.set(asyncId, { owner, timer: resource as NodeJS.Timeout });
    },
    destroy: (asyncId) => this.#timers.delete(asyncId),
  }).enable();

  /** The timers that `action` sets, now or in anything that follows from it, belong to `owner`. */
  runAs<Result>(owner: object | undefined, action: () => Result): Result {
    return this.#owner.run(owner, action);
  }

  clear(owner: object): void {
    // One that does not hold the event loop may be shared by the whole OS process, as those of Node's own HTTP are.
    for (const entry of this.#timers.values()) if (entry.owner === owner && entry.timer.hasRef()) entry.timer.close();
  }

  close(): void {
    this.#hook.disable();
    this.#owner.disable();
  }
}
