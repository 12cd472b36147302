interface Indexed {
  readonly index: number;
}

/**
 * A binary min-heap, in which the lower index wins a tie. It keeps nothing in its items and makes no record for them,
 * since min-min has each ready task in a heap for each host.
 */
export class PriorityQueue<Item extends Indexed> {
  private readonly keys: number[] = [];
  private readonly items: Item[] = [];

  get size(): number {
    return this.items.length;
  }

  get first(): Item | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  /** The least key, or Infinity. */
  get firstKey(): number {
    return this.keys.length > 0 ? (this.keys[0] as number) : Infinity;
  }

  push(item: Item, key: number): void {
    let hole = this.items.length;
    while (hole > 0 && !this.precedes((hole - 1) >> 1, key, item)) hole = this.fill(hole, (hole - 1) >> 1);
    this.keys[hole] = key;
    this.items[hole] = item;
  }

  shift(): Item | undefined {
    const { keys, items, first } = this;
    const key = keys.pop() as number;
    const item = items.pop() as Item;
    if (items.length === 0) return first;
    let hole = 0;
    for (let child = 1; child < items.length; child = 2 * hole + 1) {
      if (child + 1 < items.length && this.precedes(child + 1, keys[child] as number, items[child] as Item)) child++;
      if (!this.precedes(child, key, item)) break;
      hole = this.fill(hole, child);
    }
    keys[hole] = key;
    items[hole] = item;
    return first;
  }

  private precedes(position: number, key: number, item: Item): boolean {
    const own = this.keys[position] as number;
    return own < key || (own === key && (this.items[position] as Item).index < item.index);
  }

  /** Returns the new hole. */
  private fill(hole: number, from: number): number {
    this.keys[hole] = this.keys[from] as number;
    this.items[hole] = this.items[from] as Item;
    return from;
  }
}
