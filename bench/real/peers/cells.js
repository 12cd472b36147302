// For peers that carry bytes, and know nothing of typed arrays.

export function toBytes({ rows, cols, data }) {
  return { rows, cols, data: Buffer.from(data.buffer, data.byteOffset, data.byteLength) };
}

/** Copies only if the cells are not aligned. */
export function fromBytes({ rows, cols, data }) {
  const { buffer, byteOffset, length } = data.byteOffset % 8 === 0 ? data : new Uint8Array(data);
  return { rows, cols, data: new Float64Array(buffer, byteOffset, length / 8) };
}
