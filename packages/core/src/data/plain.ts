import { types } from "node:util";
import { bytesCodec, isTypedArray } from "./binary.js";
import { sequence } from "./collections.js";
import type { Codec, Wire } from "./description.js";
import { defineEntry } from "./records.js";
import { float64, liftNumber, liftString, lowerString } from "./scalars.js";
import { mismatch, show } from "./show.js";
import type { Walk } from "./walk.js";

/** What MessagePack lacks travels as a map of one entry with one of these keys. An object's keys are strings. */
const Tag = { Undefined: 0, Number: 1, String: 2, BigInt: 3, Date: 4 } as const;

/** Bounds the time to parse one: about 8,000 bits. */
const BIGINT = /^-?[0-9a-f]{1,2048}$/;

/** Data that describes itself, for `t.schema`. */
export const plain: Codec = { kind: "plain", lower, lift };
const list = sequence(() => plain, undefined);
const number = float64["~codec"] as Codec;

function tagged(tag: number, wire: Wire, walk: Walk): Wire {
  walk.enter();
  walk.leave();
  return new Map([[tag, wire]]);
}

function lower(value: unknown, walk: Walk): Wire {
  if (value === null || typeof value === "boolean") return value;
  if (value === undefined) return tagged(Tag.Undefined, null, walk);
  if (typeof value === "number") {
    return Object.is(value, -0) ? tagged(Tag.Number, number.lower(value, walk), walk) : value;
  }
  if (typeof value === "string") {
    const wire = lowerString(value);
    return typeof wire === "string" ? wire : tagged(Tag.String, wire, walk);
  }
  if (typeof value === "bigint") {
    const digits = value.toString(16);
    if (!BIGINT.test(digits)) throw mismatch("a bigint of at most 8192 bits", value);
    return tagged(Tag.BigInt, digits, walk);
  }
  if (Array.isArray(value)) return list.lower(value, walk);
  if (isPlainObject(value)) return lowerObject(value, walk);
  if (isTypedArray(value, "Uint8Array")) return bytesCodec.lower(value, walk);
  if (types.isDate(value)) return tagged(Tag.Date, value.getTime(), walk);
  throw new Error(`expected plain data, got ${show(value)}. Describe it with t.map, t.typedArray or t.transform.`);
}

function isPlainObject(value: unknown): value is object {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function lowerObject(object: object, walk: Walk): Wire {
  const wire = new Map<Wire, Wire>();
  walk.enter();
  for (const [key, value] of Object.entries(object)) {
    try {
      wire.set(lowerString(key), lower(value, walk));
    } catch (error) {
      throw walk.at(key, error);
    }
  }
  walk.leave();
  return wire;
}

function lift(wire: unknown, walk: Walk): unknown {
  if (typeof wire === "bigint") return number.lift(wire, walk);
  if (typeof wire !== "object" || wire === null) return wire;
  if (Array.isArray(wire)) return list.lift(wire, walk);
  if (!(wire instanceof Map)) return bytesCodec.lift(wire, walk);
  const object = {};
  for (const [key, value] of wire as Map<unknown, unknown>) {
    if (typeof key === "number" && wire.size === 1) return liftTagged(key, value);
    const name = liftString(key);
    try {
      defineEntry(object, name, lift(value, walk));
    } catch (error) {
      throw walk.at(name, error);
    }
  }
  return object;
}

function liftTagged(tag: number, wire: unknown): unknown {
  if (tag === Tag.Undefined && wire === null) return undefined;
  if (tag === Tag.String) return liftString(wire);
  if (tag === Tag.BigInt && typeof wire === "string" && BIGINT.test(wire)) {
    return wire.startsWith("-") ? -BigInt(`0x${wire.slice(1)}`) : BigInt(`0x${wire}`);
  }
  const value = liftNumber(wire);
  if (tag === Tag.Number && typeof value === "number") return value;
  if (tag === Tag.Date && typeof value === "number") return new Date(value);
  throw new Error(`the tag ${tag} cannot hold ${show(wire)}`);
}
