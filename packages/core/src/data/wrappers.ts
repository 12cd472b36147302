import { messageOf } from "../errors.js";
import { badArgument, type Codec, codecOf, define, type Description, once, unwrap, type Wire } from "./description.js";
import { mismatch } from "./show.js";
import type { Walk } from "./walk.js";

export interface Conversion<Described, T> {
  /** Makes the value from what has arrived. Write it first, and `encode` needs no annotation. */
  readonly decode: (described: Described) => T;
  /** Makes what is sent from the value. */
  readonly encode: (value: T) => NoInfer<Described>;
}

const MAY_BE_NIL = ["void", "optional", "schema"];

/** Lowers into an array of one, which tells the value from whatever else may stand in its place. */
export function box(codec: Codec, value: unknown, walk: Walk): Wire {
  walk.enter();
  const wire = [codec.lower(value, walk)];
  walk.leave();
  return wire;
}

export function unbox(wire: unknown): unknown {
  if (!Array.isArray(wire) || wire.length !== 1) throw mismatch("array of 1", wire);
  return wire[0];
}

/** A value or `undefined`. As a struct's field, it may be left out. */
export function optional<T>(description: Description<T>): Description<T | undefined> {
  const inner = codecOf(description, "t.optional");
  const boxed = once(() => MAY_BE_NIL.includes(unwrap(inner, "lazy", "transform").kind));
  return define({
    kind: "optional",
    lower(value, walk) {
      if (value === undefined) return null;
      return boxed() ? box(inner, value, walk) : inner.lower(value, walk);
    },
    lift: (wire, walk, blank) => (wire === null ? undefined : inner.lift(boxed() ? unbox(wire) : wire, walk, blank)),
    parts: () => [inner],
    spell: (parts) => `optional<${parts.join()}>`,
  });
}

/** Stands for a description that is not defined yet, such as the one that it is part of. */
export function lazy<T>(resolve: () => Description<T>): Description<T> {
  if (typeof resolve !== "function") throw badArgument("t.lazy", "a function that returns a description", resolve);
  const inner = once(() => codecOf(resolve(), "t.lazy"));
  return define({
    kind: "lazy",
    lower: (value, walk) => inner().lower(value, walk),
    lift: (wire, walk, blank) => inner().lift(wire, walk, blank),
    parts: () => [inner()],
  });
}

/** Any value, such as an instance of a class, that converts to and from a described one. */
export function transform<Described, T>(
  description: Description<Described>,
  conversion: Conversion<Described, T>,
): Description<T> {
  const inner = codecOf(description, "t.transform");
  const { decode, encode } = Object(conversion) as Partial<Conversion<unknown, unknown>>;
  if (typeof decode !== "function" || typeof encode !== "function") {
    throw badArgument("t.transform", "the functions { decode, encode }", conversion);
  }
  return define({
    kind: "transform",
    lower(value, walk) {
      const described = convert("encode", encode, value, walk);
      walk.transforms++;
      const wire = inner.lower(described, walk);
      walk.transforms--;
      return wire;
    },
    lift: (wire, walk) => convert("decode", decode, inner.lift(wire, walk), walk),
    parts: () => [inner],
  });
}

function convert(name: string, conversion: (value: unknown) => unknown, value: unknown, walk: Walk): unknown {
  try {
    return conversion(value);
  } catch (error) {
    throw walk.refuse(`the transform's ${name} threw: ${messageOf(error)}`, error);
  }
}
