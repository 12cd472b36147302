import { GrasError } from "../errors.js";
import type { Reader } from "./reader.js";
import { show } from "./show.js";
import type { Writer } from "./writer.js";

/** Describes values of type `T`: how to check them, and how they travel. `t` makes them. */
export interface Description<T> {
  /** For the compiler only. */
  readonly "~type"?: { readonly value: T };
  /** Internal. */
  readonly "~codec": unknown;
}

/** The static type of the values that `D` describes. */
export type Infer<D extends Description<unknown>> = D extends Description<infer T> ? T : never;

/** The working side of a description. `write` and `read` throw plain errors, to which the caller adds the path. */
export interface Codec {
  /** The name of its constructor in `t`. */
  readonly kind: string;
  /** Checks a value and writes it. */
  readonly write: (value: unknown, writer: Writer) => void;
  /** Reads a value and checks it. Fills `blank` if given one. */
  readonly read: (reader: Reader, blank?: object) => unknown;
  /** The descriptions directly inside it. A function, because a `t.lazy` cannot tell until it is used. */
  readonly parts?: () => readonly Codec[];
  /** Its shape, from those of its parts. Absent if it has the shape of its one part. */
  readonly spell?: (parts: readonly string[]) => string;
  /** An empty value, which a cycle can point to before it is filled. */
  readonly blank?: () => object;
  /** Of a typed array: checks it and gives its elements' bytes, and the reverse. Neither copies unless it must. */
  readonly elements?: { toBytes(value: unknown): Uint8Array; fromBytes(bytes: Uint8Array): unknown };
}

/** Bounds a `t.lazy` that never comes back to a description already seen. */
export const MAX_DESCRIPTIONS = 10_000;

export function define<T>({ kind, write, read, parts, spell, blank, elements }: Codec): Description<T> {
  // One hidden class for all codecs keeps the calls between them fast.
  return Object.freeze({ "~codec": { kind, write, read, parts, spell, blank, elements } });
}

export function isDescription(value: unknown): value is Description<unknown> {
  return typeof value === "object" && value !== null && "~codec" in value;
}

export function codecOf(description: unknown, where: string): Codec {
  if (isDescription(description)) return description["~codec"] as Codec;
  const remedy =
    typeof description === "object" && description !== null && "~standard" in description
      ? "Wrap a schema in t.schema(...)."
      : "Use one from t, such as t.int32, or t.lazy(() => ...) for one that is defined later.";
  throw new GrasError("INVALID_ARGUMENT", `${where}: expected a description, got ${show(description)}. ${remedy}`);
}

export function badArgument(where: string, expected: string, got: unknown): GrasError {
  return new GrasError("INVALID_ARGUMENT", `${where}: expected ${expected}, got ${show(got)}`);
}

/** An array length or a matrix dimension. */
export function isLength(value: unknown): value is number {
  return typeof value === "number" && Object.is(value >>> 0, value);
}

export function checkLength(length: unknown, where: string): void {
  if (length !== undefined && !isLength(length)) throw badArgument(where, "a whole number from 0 to 2^32-1", length);
}

/** The first description inside `codec`, itself included, that is of none of these one-part kinds. */
export function unwrap(codec: Codec, ...kinds: readonly string[]): Codec {
  for (let steps = 0; steps < MAX_DESCRIPTIONS; steps++) {
    const inner = kinds.includes(codec.kind) ? codec.parts?.()[0] : undefined;
    if (inner === undefined) return codec;
    codec = inner;
  }
  throw new GrasError(
    "INVALID_ARGUMENT",
    "t.lazy: the description is nothing but itself. Recurse through a struct, array, tuple, union or map.",
  );
}

export function once<T>(compute: () => T): () => T {
  let result: { readonly value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}
