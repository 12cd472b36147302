/**
 * A map that holds its oldest entry in fields. Most of the runtime's maps never have a second one, and a `Map` costs 200
 * bytes, and rehashes on nearly every use while it swings between no entry and one.
 */
export class SmallMap<Key, Value extends object> {
  #key: Key | undefined = undefined;
  #value: Value | undefined = undefined;
  #rest: Map<Key, Value> | undefined = undefined;

  get size(): number {
    return (this.#value ? 1 : 0) + (this.#rest?.size ?? 0);
  }

  get(key: Key): Value | undefined {
    return this.#value && key === this.#key ? this.#value : this.#rest?.get(key);
  }

  set(key: Key, value: Value): void {
    if (this.#value ? key === this.#key : !this.#rest?.size) {
      this.#key = key;
      this.#value = value;
    } else {
      (this.#rest ??= new Map()).set(key, value);
    }
  }

  delete(key: Key): boolean {
    if (!this.#value || key !== this.#key) return this.#rest?.delete(key) ?? false;
    this.#key = this.#value = undefined;
    return true;
  }

  /** A copy, in the order of insertion. */
  values(): Value[] {
    const rest = this.#rest ? [...this.#rest.values()] : [];
    return this.#value ? [this.#value, ...rest] : rest;
  }
}
