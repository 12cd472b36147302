import { types } from "node:util";
import {
  checkLength,
  type Codec,
  codecOf,
  define,
  type Description,
  type Infer,
  unwrap,
  type Wire,
} from "./description.js";
import { chosen, listOf } from "./scalars.js";
import { mismatch, quote, show } from "./show.js";
import type { Step } from "./walk.js";

type Items = readonly Description<unknown>[];
type Tuple<Parts extends Items> = { -readonly [Index in keyof Parts]: Infer<Parts[Index]> };

function checkArray(value: unknown, length: number | undefined): unknown[] {
  if (Array.isArray(value) && (length === undefined || value.length === length)) return value;
  throw mismatch(length === undefined ? "array" : `array of ${length}`, value);
}

/** The two directions of an array whose item at `index` is described by `itemAt(index)`. */
export function sequence(
  itemAt: (index: number) => Codec,
  length: number | undefined,
): Pick<Codec, "lower" | "lift" | "blank"> {
  return {
    lower(value, walk) {
      const items = checkArray(value, length);
      const wire: Wire[] = [];
      let index = 0;
      walk.enter();
      try {
        for (const count = items.length; index < count; index++) {
          const item = items[index];
          if (item === undefined && !(index in items)) throw new Error("the array has a hole here. Fill it.");
          wire.push(itemAt(index).lower(item, walk));
        }
      } catch (error) {
        throw walk.at(index, error);
      }
      walk.leave();
      return wire;
    },
    lift(wire, walk, blank) {
      const items = checkArray(wire, length);
      // The unpacked array is ours alone, so it can become the result.
      const result = (blank ?? items) as unknown[];
      let index = 0;
      try {
        for (; index < items.length; index++) result[index] = itemAt(index).lift(items[index], walk);
      } catch (error) {
        throw walk.at(index, error);
      }
      return result;
    },
    blank: () => [],
  };
}

/** An array, of any length unless one is given. */
export function array<T>(item: Description<T>, length?: number): Description<T[]> {
  const codec = codecOf(item, "t.array");
  checkLength(length, "t.array: length");
  return define({
    kind: "array",
    ...sequence(() => codec, length),
    parts: () => [codec],
    spell: (parts) => `array<${parts.join()}${length === undefined ? "" : `,${length}`}>`,
  });
}

/** An array with one description for each position. */
export function tuple<const Parts extends Items>(items: Parts): Description<Tuple<Parts>>;
export function tuple<const Parts extends Items>(...items: Parts): Description<Tuple<Parts>>;
export function tuple(...given: readonly unknown[]): Description<unknown> {
  const codecs = listOf(given).map((item, index) => codecOf(item, `t.tuple: item ${index}`));
  return define({
    kind: "tuple",
    ...sequence((index) => chosen(codecs, index), codecs.length),
    parts: () => codecs,
    spell: (parts) => `tuple<${parts.join()}>`,
  });
}

function entryStep(index: number, inKey: boolean, key: unknown): Step {
  if (inKey) return { text: `.keys()[${index}]` };
  if (typeof key === "string") return { text: `.get(${quote(key)})` };
  return { text: typeof key === "number" || typeof key === "bigint" ? `.get(${show(key)})` : `.values()[${index}]` };
}

/** A `Map`, in its order of insertion. */
export function map<Key, Value>(key: Description<Key>, value: Description<Value>): Description<Map<Key, Value>> {
  const keys = codecOf(key, "t.map: key");
  const values = codecOf(value, "t.map: value");
  return define({
    kind: "map",
    lower(entries, walk) {
      if (!types.isMap(entries)) throw mismatch("Map", entries);
      const wire: Wire[] = [];
      walk.enter();
      for (const entry of entries) {
        try {
          wire.push(keys.lower(entry[0], walk));
          wire.push(values.lower(entry[1], walk));
        } catch (error) {
          throw walk.at(entryStep(wire.length >> 1, wire.length % 2 === 0, entry[0]), error);
        }
      }
      walk.leave();
      return wire;
    },
    lift(wire, walk, blank = new Map()) {
      if (!Array.isArray(wire) || wire.length % 2 !== 0) throw mismatch("array of keys and values", wire);
      const entries = blank as Map<unknown, unknown>;
      let index = 0;
      let entryKey: unknown;
      try {
        for (; index < wire.length; index++) {
          entryKey = keys.lift(wire[index], walk);
          if (entries.has(entryKey)) {
            // A user's function can make one key of two that the sender told apart.
            const converted = ["transform", "schema"].includes(unwrap(keys, "lazy", "optional", "ref").kind);
            throw converted ? walk.refuse("the key occurs twice") : new Error("the key occurs twice");
          }
          entries.set(entryKey, values.lift(wire[++index], walk));
        }
      } catch (error) {
        throw walk.at(entryStep(index >> 1, index % 2 === 0, entryKey), error);
      }
      return entries;
    },
    parts: () => [keys, values],
    spell: (parts) => `map<${parts.join()}>`,
    blank: () => new Map(),
  });
}
