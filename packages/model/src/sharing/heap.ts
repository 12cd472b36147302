export const NOT_IN_HEAP = -1;

export interface HeapItem {
  heapKey: number;
  heapSlot: number;
}

/** A binary min-heap whose items know their place, so that any of them can move or leave in O(log n). */
export class Heap<T extends HeapItem> {
  private readonly items: T[] = [];

  peek(): T | undefined {
    return this.items.length > 0 ? this.items[0] : undefined;
  }

  /** The one that is cheapest to delete. */
  last(): T | undefined {
    return this.items.at(-1);
  }

  /** Inserts the item, or moves it if it is in already. */
  set(item: T, key: number): void {
    item.heapKey = key;
    this.place(item, item.heapSlot === NOT_IN_HEAP ? this.items.push(item) - 1 : item.heapSlot);
  }

  delete(item: T): void {
    const slot = item.heapSlot;
    if (slot === NOT_IN_HEAP) return;
    item.heapSlot = NOT_IN_HEAP;
    const last = this.items.pop() as T;
    if (last !== item) this.place(last, slot);
  }

  clear(): void {
    for (let item = this.items.pop(); item; item = this.items.pop()) item.heapSlot = NOT_IN_HEAP;
  }

  private place(item: T, hole: number): void {
    const { items } = this;
    const key = item.heapKey;
    while (hole > 0) {
      const above = (hole - 1) >> 1;
      if ((items[above] as T).heapKey <= key) break;
      this.put(items[above] as T, hole);
      hole = above;
    }
    for (let below = 2 * hole + 1; below < items.length; below = 2 * hole + 1) {
      if (below + 1 < items.length && (items[below + 1] as T).heapKey < (items[below] as T).heapKey) below++;
      if ((items[below] as T).heapKey >= key) break;
      this.put(items[below] as T, hole);
      hole = below;
    }
    this.put(item, hole);
  }

  private put(item: T, slot: number): void {
    this.items[slot] = item;
    item.heapSlot = slot;
  }
}
