import {
  badArgument,
  type Codec,
  codecOf,
  define,
  type Description,
  type Infer,
  isDescription,
  type Wire,
} from "./description.js";
import { choices, chosen } from "./scalars.js";
import { spellName } from "./shape.js";
import { mismatch, quote } from "./show.js";
import type { Walk } from "./walk.js";

type Fields = Readonly<Record<string, Description<unknown>>>;
type Flat<T> = { [Key in keyof T]: T[Key] } & {};
type OptionalKeys<F extends Fields> = { [Key in keyof F]: undefined extends Infer<F[Key]> ? Key : never }[keyof F];

type Struct<F extends Fields> = Flat<
  { -readonly [Key in Exclude<keyof F, OptionalKeys<F>>]: Infer<F[Key]> } & {
    -readonly [Key in OptionalKeys<F>]?: Infer<F[Key]>;
  }
>;

type Union<F extends Fields> = {
  [Tag in keyof F & (string | number)]: undefined extends Infer<F[Tag]>
    ? { tag: `${Tag}`; value?: Infer<F[Tag]> }
    : { tag: `${Tag}`; value: Infer<F[Tag]> };
}[keyof F & (string | number)];

type Entries = Record<string, unknown>;

interface Field {
  readonly name: string;
  readonly codec: Codec;
  /** True of names such as `toString` and `__proto__`, which every object seems to have. */
  readonly inherited: boolean;
}

/** Tells a key that is left out from one that holds `undefined`. No description lowers to a map. */
const ABSENT: Wire = new Map();

function field(name: string, codec: Codec): Field {
  return { name, codec, inherited: name in Object.prototype };
}

function fieldsOf(given: unknown, where: string): Field[] {
  if (!isRecord(given) || isDescription(given)) throw badArgument(where, "an object of descriptions", given);
  return Object.entries(given).map(([name, part]) => field(name, codecOf(part, `${where}: ${quote(name)}`)));
}

function spellFields(kind: string, fields: readonly Field[], parts: readonly string[]): string {
  return `${kind}{${parts.map((part, index) => `${spellName(chosen(fields, index).name)}:${part}`).join(",")}}`;
}

function isRecord(value: unknown): value is Entries {
  if (typeof value !== "object" || value === null) return false;
  return value.constructor === Object || Object.prototype.toString.call(value) === "[object Object]";
}

/** Returns a check that a value is an object with no key but `names`: any other would be lost on the way. */
export function checkKeys(kind: string, names: readonly string[]): (value: unknown, walk: Walk) => Entries {
  const known = new Set(names);
  return (value, walk) => {
    if (!isRecord(value)) throw mismatch(kind, value);
    let index = 0;
    for (const key in value) {
      if (key !== names[index++] && !known.has(key)) {
        throw walk.at(key, new Error(`the ${kind} has no such field. Remove it, or describe it.`));
      }
    }
    return value;
  };
}

/** Assignment would take `__proto__` for the prototype. */
export function defineEntry(record: object, key: string, value: unknown): void {
  Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
}

function lowerField({ name, codec, inherited }: Field, record: Entries, walk: Walk): Wire {
  try {
    const value = inherited && !Object.hasOwn(record, name) ? undefined : record[name];
    const wire = codec.lower(value, walk);
    if (value !== undefined || Object.hasOwn(record, name)) return wire;
    if (wire !== null) throw new Error("the field is missing");
    return ABSENT;
  } catch (error) {
    throw walk.at(name, error);
  }
}

function liftField({ name, codec, inherited }: Field, wire: unknown, record: Entries, walk: Walk): void {
  try {
    const absent = wire instanceof Map && wire.size === 0;
    const value = codec.lift(absent ? null : wire, walk);
    if (absent && value === undefined) return;
    if (inherited) defineEntry(record, name, value);
    else record[name] = value;
  } catch (error) {
    throw walk.at(name, error);
  }
}

/** An object with exactly these fields. One that admits `undefined` may be left out. */
export function struct<F extends Fields>(fields: F): Description<Struct<F>> {
  const list = fieldsOf(fields, "t.struct");
  const checkRecord = checkKeys("struct", Object.keys(fields));
  return define({
    kind: "struct",
    lower(value, walk) {
      const record = checkRecord(value, walk);
      const wire = new Array<Wire>(list.length);
      let index = 0;
      walk.enter();
      for (const each of list) wire[index++] = lowerField(each, record, walk);
      walk.leave();
      return wire;
    },
    lift(wire, walk, record = {}) {
      if (!Array.isArray(wire) || wire.length !== list.length) throw mismatch(`array of ${list.length}`, wire);
      let index = 0;
      for (const each of list) liftField(each, wire[index++], record as Entries, walk);
      return record;
    },
    parts: () => list.map(({ codec }) => codec),
    spell: (parts) => spellFields("struct", list, parts),
    blank: () => ({}),
  });
}

/** One of several cases, as `{ tag, value }`. */
export function union<F extends Fields>(cases: F): Description<Union<F>> {
  const list = fieldsOf(cases, "t.union");
  const values = list.map(({ codec }) => field("value", codec));
  const indexOf = choices(Object.keys(cases), "t.union");
  const checkRecord = checkKeys("union", ["tag", "value"]);
  const tagIndex = (record: Entries, walk: Walk): number => {
    try {
      return indexOf(record.tag);
    } catch (error) {
      throw walk.at("tag", error);
    }
  };
  return define({
    kind: "union",
    lower(value, walk) {
      const record = checkRecord(value, walk);
      const index = tagIndex(record, walk);
      walk.enter();
      const wire = [index, lowerField(chosen(values, index), record, walk)];
      walk.leave();
      return wire;
    },
    lift(wire, walk, record = {}) {
      if (!Array.isArray(wire) || wire.length !== 2) throw mismatch("array of 2", wire);
      (record as Entries).tag = chosen(list, wire[0]).name;
      liftField(chosen(values, wire[0]), wire[1], record as Entries, walk);
      return record;
    },
    parts: () => list.map(({ codec }) => codec),
    spell: (parts) => spellFields("union", list, parts),
    blank: () => ({}),
  });
}
