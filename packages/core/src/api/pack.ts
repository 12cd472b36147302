import { invalid } from "../base/arguments.js";
import { DEFAULT_LIMITS } from "../base/limits.js";
import { codecOf, type Description } from "../data/description.js";
import { decode, encode } from "../data/index.js";
import { shapeOf as spell } from "../data/shape.js";
import { GrasError, messageOf } from "../errors.js";
import { abridge } from "./message.js";

/** A value as bytes, for a message whose type cannot say in advance what it carries. */
export interface Packed {
  /** Equal for two descriptions exactly when they describe the same bytes. */
  readonly shape: string;
  readonly bytes: Uint8Array;
}

const shapes = new WeakMap<Description<unknown>, string>();

/** Checks a value and encodes it. The bytes of a typed array are its own elements, and are not copied. */
export function pack<T>(description: Description<T>, value: NoInfer<T>): Packed {
  const { elements } = codecOf(description, "pack");
  const shape = shapeOf(description);
  if (elements === undefined) return { shape, bytes: encode(description, value, "value", DEFAULT_LIMITS.maxDepth) };
  try {
    return { shape, bytes: elements.toBytes(value) };
  } catch (error) {
    throw refusal(error);
  }
}

/** The value that `pack` was given. A typed array may share its memory with `packed.bytes`. */
export function unpack<T>(description: Description<T>, packed: Packed): T {
  const { elements } = codecOf(description, "unpack");
  const { shape, bytes } = Object(packed) as Partial<Packed>;
  if (typeof shape !== "string" || !ArrayBuffer.isView(bytes)) throw invalid("unpack", "{ shape, bytes }", packed);
  if (shape !== shapeOf(description)) {
    throw new GrasError("TYPE_MISMATCH", `the value is ${shape}, and not ${shapeOf(description)}`);
  }
  try {
    if (elements !== undefined) return elements.fromBytes(bytes) as T;
    return decode(description, bytes, "value", DEFAULT_LIMITS.maxDepth);
  } catch (error) {
    throw refusal(error);
  }
}

/** The `shape` of what `pack` makes with this description. */
export function shapeOf(description: Description<unknown>): string {
  let shape = shapes.get(description);
  if (shape === undefined) {
    const codec = codecOf(description, "shapeOf");
    shape = abridge(spell(codec));
    // A wrapper leaves the shape as it is, but only a bare typed array goes with no header.
    if (codec.elements === undefined && /^(bytes|typedArray<[^>]*>)$/.test(shape)) shape = `wrapped ${shape}`;
    shapes.set(description, shape);
  }
  return shape;
}

function refusal(error: unknown): GrasError {
  const isOurs = error instanceof GrasError;
  const cause = isOurs ? error.cause : undefined;
  return new GrasError("INVALID_PAYLOAD", isOurs ? error.message : `value: ${messageOf(error)}`, { cause });
}
