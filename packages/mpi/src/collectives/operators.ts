import { type Description, type Matrix, pack, type Packed, t, unpack } from "#core/public";
import type { Operator, OperatorName, TypedArray } from "../api.js";
import { invalid } from "../arguments.js";
import { copy, isTypedArrayShape, snapshot } from "./values.js";

type Elements<Element> = { [index: number]: Element; readonly length: number };

/** One loop for each, so that V8 compiles the arithmetic into it. Each leaves its result in `a`. */
const ON_NUMBERS: Record<OperatorName, (a: Elements<number>, b: Elements<number>) => void> = {
  sum(a, b) {
    for (let i = 0; i < a.length; i++) a[i] = (a[i] as number) + (b[i] as number);
  },
  prod(a, b) {
    // The product of two 32-bit integers has more bits than a float, and the low ones are those that are kept.
    const wraps = a instanceof Int32Array || a instanceof Uint32Array;
    if (wraps) for (let i = 0; i < a.length; i++) a[i] = Math.imul(a[i] as number, b[i] as number);
    else for (let i = 0; i < a.length; i++) a[i] = (a[i] as number) * (b[i] as number);
  },
  min(a, b) {
    for (let i = 0; i < a.length; i++) a[i] = Math.min(a[i] as number, b[i] as number);
  },
  max(a, b) {
    for (let i = 0; i < a.length; i++) a[i] = Math.max(a[i] as number, b[i] as number);
  },
};

const ON_BIGINTS: Record<OperatorName, (a: bigint, b: bigint) => bigint> = {
  sum: (a, b) => a + b,
  prod: (a, b) => a * b,
  min: (a, b) => (b < a ? b : a),
  max: (a, b) => (b > a ? b : a),
};

/** By the name of the array's class. */
const slices = new Map<string, Description<TypedArray>>();

/** How the values of one `reduce`, `allreduce` or `scan` travel and are combined. */
export class Reduction<T> {
  private constructor(
    private readonly description: Description<T>,
    private readonly op: Operator<T> | OperatorName,
    private readonly shape: string,
  ) {}

  /** Checks the arguments. `own` is a copy of the value, and `detail` what every rank must agree on. */
  static of<T>(
    call: string,
    description: Description<T>,
    value: T,
    op: Operator<T>,
  ): { reduction: Reduction<T>; own: T; detail: string } {
    const packed = snapshot(description, value);
    const own = unpack(description, packed);
    const reduction = new Reduction(description, op, packed.shape);
    if (typeof op === "function") return { reduction, own, detail: `${packed.shape}, a function` };
    if (!Object.hasOwn(ON_NUMBERS, op)) throw invalid(`${call}: op`, '"sum", "prod", "min", "max" or a function', op);
    const extent = extentOf(own);
    if (extent === undefined) {
      throw invalid(
        `${call}: "${op}"`,
        "a number, or an array or a matrix of numbers. Give a function for others",
        own,
      );
    }
    return { reduction, own, detail: `${packed.shape}${extent}, ${op}` };
  }

  get commutes(): boolean {
    return typeof this.op !== "function";
  }

  pack(value: T): Packed {
    return pack(this.description, value);
  }

  unpack(packed: Packed): T {
    return unpack(this.description, packed);
  }

  /** May change either argument. Every rank gets the same bits from the same two. */
  combine(lower: T, higher: T): T {
    const { op, description, shape } = this;
    if (typeof op === "function") return copy(description, op(lower, higher));
    const isScalar = typeof lower !== "object";
    const [a, b] = isScalar ? [[lower], [higher]] : [elementsOf(lower), elementsOf(higher)];
    combineElements(op, a, b);
    if (ArrayBuffer.isView(a)) return lower;
    const results = /^(array<)?float32\b/.test(shape) ? (a as number[]).map(Math.fround) : (a as unknown[]);
    return (isScalar ? results[0] : results) as T;
  }

  /** A result as another rank would receive it. Throws if it does not fit its description. */
  checked(result: T): T {
    return this.commutes && !ArrayBuffer.isView(elementsOf(result)) ? copy(this.description, result) : result;
  }

  /** The same reduction for slices of a value, if it can be cut. */
  ofSlices(value: T): Reduction<TypedArray> | undefined {
    const { op, shape } = this;
    if (typeof op === "function" || !isTypedArrayShape(shape)) return undefined;
    const type = (value as TypedArray).constructor as { prototype: TypedArray; name: string };
    const description = slices.get(type.name) ?? t.typedArray(type);
    slices.set(type.name, description);
    return new Reduction(description, op, shape);
  }
}

function elementsOf(value: unknown): Elements<unknown> {
  return isMatrix(value) ? value.data : (value as Elements<unknown>);
}

function isMatrix(value: unknown): value is Matrix<TypedArray> {
  const { rows, cols, data, ...rest } =
    Array.isArray(value) || ArrayBuffer.isView(value) ? {} : (Object(value) as Partial<Matrix>);
  return rows !== undefined && cols !== undefined && ArrayBuffer.isView(data) && Object.keys(rest).length === 0;
}

function isNumber(value: unknown): boolean {
  return typeof value === "number" || typeof value === "bigint";
}

/** Its length, as an error shows it. Undefined if it is not numbers. */
function extentOf(value: unknown): string | undefined {
  if (isNumber(value)) return "";
  if (ArrayBuffer.isView(value)) return ` of length ${(value as TypedArray).length}`;
  if (Array.isArray(value)) return value.every(isNumber) ? ` of length ${value.length}` : undefined;
  return isMatrix(value) ? ` of ${value.rows} by ${value.cols}` : undefined;
}

function combineElements(op: OperatorName, a: Elements<unknown>, b: Elements<unknown>): void {
  if (ArrayBuffer.isView(a) && typeof a[0] === "number")
    return ON_NUMBERS[op](a as Elements<number>, b as Elements<number>);
  const onBigints = ON_BIGINTS[op];
  for (let i = 0; i < a.length; i++) {
    a[i] =
      typeof a[i] === "bigint"
        ? onBigints(a[i] as bigint, b[i] as bigint)
        : onNumbers(op, a[i] as number, b[i] as number);
  }
}

function onNumbers(op: OperatorName, a: number, b: number): number {
  return op === "sum" ? a + b : op === "prod" ? a * b : Math[op](a, b);
}
