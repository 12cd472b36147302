import { type Description, pack, type Packed, unpack } from "#core/public";

/** A value as it is now, whatever its owner does to it later. */
export function snapshot<T>(description: Description<T>, value: T): Packed {
  const { shape, bytes } = pack(description, value);
  return { shape, bytes: isTypedArrayShape(shape) ? Buffer.from(bytes) : bytes };
}

/** The value as another rank would receive it. */
export function copy<T>(description: Description<T>, value: T): T {
  return unpack(description, snapshot(description, value));
}

/** Those whose bytes `pack` does not copy. */
export function isTypedArrayShape(shape: string): boolean {
  return shape === "bytes" || shape.startsWith("typedArray<");
}
