/** V8 keeps a typed array of up to this size on its own heap, with no buffer behind it until one is asked for. */
export const SHORT_BYTES = 64;

/** Copies at most `SHORT_BYTES`. At that size a loop beats both a native copy and a view. */
export function copyShort(source: Uint8Array, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  for (let index = 0; index < bytes.length; index++) bytes[index] = source[start + index] ?? 0;
  return bytes;
}
