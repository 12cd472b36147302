import { bytesCodec, matrix, typedArray } from "./binary.js";
import { array, map, tuple } from "./collections.js";
import { define } from "./description.js";
import { struct, union } from "./records.js";
import { ref } from "./ref.js";
import { bigInteger, bool, enumeration, float32, float64, integer, nothing, string } from "./scalars.js";
import type { NumberDescription } from "./scalars.js";
import { schema } from "./schema.js";
import { lazy, optional, transform } from "./wrappers.js";

/** The data descriptions. `docs/data.md` has the values and the encoding of each. */
export const t = Object.freeze({
  void: nothing,
  bool,
  int8: integer("int8", -(2 ** 7), 2 ** 7 - 1) as NumberDescription<number, Int8Array>,
  uint8: integer("uint8", 0, 2 ** 8 - 1) as NumberDescription<number, Uint8Array>,
  int16: integer("int16", -(2 ** 15), 2 ** 15 - 1) as NumberDescription<number, Int16Array>,
  uint16: integer("uint16", 0, 2 ** 16 - 1) as NumberDescription<number, Uint16Array>,
  int32: integer("int32", -(2 ** 31), 2 ** 31 - 1) as NumberDescription<number, Int32Array>,
  uint32: integer("uint32", 0, 2 ** 32 - 1) as NumberDescription<number, Uint32Array>,
  int64: bigInteger("int64", -(2n ** 63n), 2n ** 63n - 1n) as NumberDescription<bigint, BigInt64Array>,
  uint64: bigInteger("uint64", 0n, 2n ** 64n - 1n) as NumberDescription<bigint, BigUint64Array>,
  /** A number that 32 bits hold exactly: round with `Math.fround` first. */
  float32: float32 as NumberDescription<number, Float32Array>,
  float64: float64 as NumberDescription<number, Float64Array>,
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
