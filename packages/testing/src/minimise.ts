/**
 * Delta debugging: drops ever smaller runs of items for as long as what is left still fails. No single item of the
 * result can be dropped, unless the budget ran out first.
 */
export async function minimise<Item>(
  items: readonly Item[],
  stillFails: (items: readonly Item[]) => Promise<boolean>,
  hasBudget: () => boolean,
): Promise<readonly Item[]> {
  for (let size = items.length; size > 0 && items.length > 0;) {
    const before = items.length;
    for (let start = 0; start < items.length && hasBudget();) {
      const rest = items.toSpliced(start, size);
      if (await stillFails(rest)) items = rest;
      else start += size;
    }
    if (size > 1) size = Math.ceil(Math.min(size, items.length) / 2);
    else if (items.length === before) break;
  }
  return items;
}

const MAX_RUNS = 2000;
const MAX_EVENTS = 3_000_000;

/** Bounds a shrinking. It counts runs and events, not time, so that a failure shrinks the same way everywhere. */
export class Budget {
  #runs = 0;
  #events = 0;

  spend(events: number): void {
    this.#runs++;
    this.#events += events;
  }

  readonly remains = (): boolean => this.#runs < MAX_RUNS && this.#events < MAX_EVENTS;
}
