import { bytesCodec, matrix, typedArray } from "./binary.js";
import { array, map, tuple } from "./collections.js";
import { define } from "./description.js";
import { struct, union } from "./records.js";
import { ref } from "./ref.js";
import { bigInteger, bool, enumeration, float32, float64, integer, nothing, string } from "./scalars.js";
import { schema } from "./schema.js";
import { lazy, optional, transform } from "./wrappers.js";

/** The data descriptions. `docs/data.md` has the values and the encoding of each. */
export const t = Object.freeze({
  void: nothing,
  bool,
  int8: integer<Int8Array>("int8", -(2 ** 7), 2 ** 7 - 1),
  uint8: integer<Uint8Array>("uint8", 0, 2 ** 8 - 1),
  int16: integer<Int16Array>("int16", -(2 ** 15), 2 ** 15 - 1),
  uint16: integer<Uint16Array>("uint16", 0, 2 ** 16 - 1),
  int32: integer<Int32Array>("int32", -(2 ** 31), 2 ** 31 - 1),
  uint32: integer<Uint32Array>("uint32", 0, 2 ** 32 - 1),
  int64: bigInteger<BigInt64Array>("int64", -(2n ** 63n), 2n ** 63n - 1n),
  uint64: bigInteger<BigUint64Array>("uint64", 0n, 2n ** 64n - 1n),
  /** A number that 32 bits hold exactly: round with `Math.fround` first. */
  float32,
  float64,
  string,
  bytes: define<Uint8Array>(bytesCodec),
  enum: enumeration,
  optional,
  array,
  tuple,
  struct,
  union,
  map,
  typedArray,
  matrix,
  lazy,
  ref,
  transform,
  schema,
});
