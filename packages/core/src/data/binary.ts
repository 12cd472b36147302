import { endianness } from "node:os";
import {
  badArgument,
  checkLength,
  type Codec,
  codecOf,
  define,
  type Description,
  isDescription,
  isLength,
} from "./description.js";
import type { Reader } from "./reader.js";
import { checkKeys } from "./records.js";
import type { NumberDescription } from "./scalars.js";
import { mismatch } from "./show.js";
import type { Walk } from "./walk.js";
import type { Writer } from "./writer.js";

export type TypedArray =
  | Int8Array
  | Uint8Array
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | BigInt64Array
  | BigUint64Array
  | Float32Array
  | Float64Array;

/** The cell in row `r` and column `c` is `data[r * cols + c]`. */
export interface Matrix<Elements extends TypedArray = Float64Array> {
  rows: number;
  cols: number;
  data: Elements;
}

/** `Float64Array` or `t.float64`, and so on. */
type ElementType<Elements> = { readonly prototype: Elements } | NumberDescription<number | bigint, Elements>;

interface Element {
  readonly kind: string;
  readonly type: { readonly name: string; readonly BYTES_PER_ELEMENT: number; new (buffer: ArrayBuffer): TypedArray };
}

const BYTE: Element = { kind: "uint8", type: Uint8Array };
const ELEMENTS: readonly Element[] = [
  BYTE,
  { kind: "int8", type: Int8Array },
  { kind: "int16", type: Int16Array },
  { kind: "uint16", type: Uint16Array },
  { kind: "int32", type: Int32Array },
  { kind: "uint32", type: Uint32Array },
  { kind: "int64", type: BigInt64Array },
  { kind: "uint64", type: BigUint64Array },
  { kind: "float32", type: Float32Array },
  { kind: "float64", type: Float64Array },
];
const BIG_ENDIAN = endianness() === "BE";
const MATRIX_KEYS = ["rows", "cols", "data"];

function elementOf(given: unknown, where: string): Element {
  const kind = isDescription(given) ? codecOf(given, where).kind : undefined;
  const name = typeof given === "function" ? given.name : undefined;
  const element = ELEMENTS.find((known) => known.kind === kind || known.type.name === name);
  if (element === undefined) throw badArgument(where, "an element type such as Float64Array or t.float64", given);
  return element;
}

/** Unlike `instanceof`, this holds for an array from another realm. */
export function isTypedArray(value: unknown, name: string): value is TypedArray {
  return ArrayBuffer.isView(value) && (value as TypedArray)[Symbol.toStringTag] === name;
}

/** Copies into a buffer of its own, which aligns the elements, and swaps between host and wire order. */
export function copyElements(source: Uint8Array, elementBytes: number): Buffer<ArrayBuffer> {
  const copy = Buffer.allocUnsafeSlow(source.length);
  copy.set(source);
  if (!BIG_ENDIAN || elementBytes === 1) return copy;
  return elementBytes === 2 ? copy.swap16() : elementBytes === 4 ? copy.swap32() : copy.swap64();
}

export function bytesOf(array: TypedArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

function wireBytes({ type }: Element, length: number | undefined, value: unknown): Uint8Array {
  if (!isTypedArray(value, type.name)) throw mismatch(type.name, value);
  if (length !== undefined && value.length !== length) {
    throw new Error(`expected ${length} elements, got ${value.length}`);
  }
  return BIG_ENDIAN ? copyElements(bytesOf(value), type.BYTES_PER_ELEMENT) : bytesOf(value);
}

function writeElements(element: Element, length: number | undefined, value: unknown, writer: Writer): void {
  if (Array.isArray(value)) {
    const expected = element.type.name.startsWith("Big") ? "bigint" : "number";
    const index = value.findIndex((item) => typeof item !== expected);
    if (index >= 0) throw writer.at(index, mismatch(element.kind, value[index]));
  }
  writer.binary(wireBytes(element, length, value));
}

/** @param mayKeep Whether the array may have the bytes' buffer, which must then hold nothing else. */
function arrayOf({ kind, type }: Element, length: number | undefined, wire: Uint8Array, mayKeep: boolean): TypedArray {
  const count = wire.byteLength / type.BYTES_PER_ELEMENT;
  if (length === undefined ? !Number.isInteger(count) : count !== length) {
    throw new Error(`expected ${length ?? "whole"} ${kind} elements, got ${wire.byteLength} bytes`);
  }
  if (!BIG_ENDIAN && mayKeep) return new type(wire.buffer as ArrayBuffer);
  return new type(copyElements(wire, type.BYTES_PER_ELEMENT).buffer);
}

function readElements(element: Element, length: number | undefined, reader: Reader): TypedArray {
  const wire = reader.value();
  if (!ArrayBuffer.isView(wire)) throw mismatch("bin", wire);
  return arrayOf(element, length, wire as Uint8Array, reader.mayKeep(wire));
}

function elements(element: Element, length: number | undefined): Codec {
  const any = length === undefined;
  return {
    kind: "typedArray",
    write: (value, writer) => writeElements(element, length, value, writer),
    read: (reader) => readElements(element, length, reader),
    spell: () => (element === BYTE && any ? "bytes" : `typedArray<${element.kind}${any ? "" : `,${length}`}>`),
    elements: {
      toBytes: (value) => wireBytes(element, length, value),
      fromBytes: (bytes) => arrayOf(element, length, bytes, bytes.byteLength === bytes.buffer.byteLength),
    },
  };
}

export const bytesCodec: Codec = elements(BYTE, undefined);

/** A typed array, of any length unless one is given. It travels as one block. */
export function typedArray<Elements extends TypedArray>(
  type: ElementType<Elements>,
  length?: number,
): Description<Elements> {
  checkLength(length, "t.typedArray: length");
  return define(elements(elementOf(type, "t.typedArray"), length));
}

function dimension(name: string, fixed: number | undefined, value: unknown, walk: Walk): number {
  if (isLength(value) && (fixed === undefined || value === fixed)) return value;
  throw walk.at(name, mismatch(String(fixed ?? "a whole number from 0 to 2^32-1"), value));
}

/** `{ rows, cols, data }`, row by row. Either dimension may be fixed. */
export function matrix<Elements extends TypedArray>(
  type: ElementType<Elements>,
  size: { readonly rows?: number; readonly cols?: number } = {},
): Description<Matrix<Elements>> {
  const element = elementOf(type, "t.matrix");
  if (Object(size) !== size || Object.keys(size).some((key) => key !== "rows" && key !== "cols")) {
    throw badArgument("t.matrix: size", "{ rows, cols }", size);
  }
  const { rows: fixedRows, cols: fixedCols } = size;
  checkLength(fixedRows, "t.matrix: rows");
  checkLength(fixedCols, "t.matrix: cols");
  const checkRecord = checkKeys("matrix", MATRIX_KEYS);
  return define({
    kind: "matrix",
    write(value, writer) {
      const record = checkRecord(value, writer);
      const rows = dimension("rows", fixedRows, record.rows, writer);
      const cols = dimension("cols", fixedCols, record.cols, writer);
      writer.enterArray(3);
      writer.number(rows);
      writer.number(cols);
      try {
        writeElements(element, rows * cols, record.data, writer);
      } catch (error) {
        throw writer.at("data", error);
      }
      writer.leave();
    },
    read(reader) {
      reader.enterArray(3);
      const rows = dimension("rows", fixedRows, reader.value(), reader);
      const cols = dimension("cols", fixedCols, reader.value(), reader);
      const data = readElements(element, rows * cols, reader);
      reader.leave();
      return { rows, cols, data };
    },
    spell: () => `matrix<${element.kind},${fixedRows ?? "*"},${fixedCols ?? "*"}>`,
  });
}
