/** The buffer behind each large message that is still in use. */
const buffers = new WeakMap<Uint8Array, Buffer>();
/** Weak, so that a process that has stopped sending gets the memory back. */
let spare: WeakRef<Buffer> | undefined;
/** A message may keep alive a buffer this many times the size that it needs. */
const MAX_WASTE = 1.25;

/** A fresh buffer of megabytes costs more in page faults and garbage collection than it does to fill. */
export function takeBuffer(sizeBytes: number): Buffer {
  const buffer = spare?.deref();
  if (!buffer || buffer.length < sizeBytes || buffer.length > MAX_WASTE * sizeBytes) {
    return Buffer.allocUnsafeSlow(sizeBytes);
  }
  spare = undefined;
  return buffer;
}

/** A part of a buffer from `takeBuffer`, which `recycle` will know. */
export function lend(buffer: Buffer, start: number, end: number): Uint8Array {
  const bytes = buffer.subarray(start, end);
  buffers.set(bytes, buffer);
  return bytes;
}

/** Says that nothing will read `bytes` again. If they came from `encode`, it may then write over them. */
export function recycle(bytes: Uint8Array): void {
  const buffer = buffers.get(bytes);
  if (buffer && buffers.delete(bytes)) spare = new WeakRef(buffer);
}
