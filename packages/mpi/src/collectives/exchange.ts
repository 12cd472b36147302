import { pack, type Packed, t, unpack } from "#core/public";
import type { Algorithms } from "../api.js";
import type { Collective } from "./collective.js";

const Bundle = t.struct({ lengths: t.typedArray(Uint32Array), bytes: t.bytes });

/** `alltoall` and `allgather`: sends each rank its block, and resolves to each rank's block for this one. */
export async function exchange(
  call: Collective,
  blockFor: (rank: number) => Packed,
  algorithm: Algorithms["alltoall"] = "default",
): Promise<Packed[]> {
  const { rank, size } = call;
  if (algorithm === "default") {
    const others = call.others();
    return (await call.atOnce(others, blockFor, others)).toSpliced(rank, 0, blockFor(rank));
  }
  if (algorithm === "bruck") return byBruck(call, blockFor);
  const blocks = new Array<Packed>(size).fill(blockFor(rank));
  for (let step = 1; step < size; step++) {
    const [to, from] = algorithm === "pair" ? [rank ^ step, rank ^ step] : [call.shifted(step), call.shifted(-step)];
    blocks[from] = await call.sendrecv(to, blockFor(to), from);
  }
  return blocks;
}

/** A block that must go `n` ranks on travels once for each bit of `n`, with all the others that have that bit. */
async function byBruck(call: Collective, blockFor: (rank: number) => Packed): Promise<Packed[]> {
  const { rank, size } = call;
  const distances = Array.from({ length: size }, (_, distance) => distance);
  const blocks = distances.map((distance) => blockFor(call.shifted(distance)).bytes);
  for (let bit = 1; bit < size; bit *= 2) {
    const moving = distances.filter((distance) => distance & bit);
    const sent = moving.map((distance) => blocks[distance] as Uint8Array);
    const bundle = { lengths: new Uint32Array(sent.map(({ length }) => length)), bytes: Buffer.concat(sent) };
    const received = await call.sendrecv(
      call.shifted(bit),
      pack(Bundle, bundle),
      call.shifted(-bit),
      bundle.bytes.length,
    );
    const { lengths, bytes } = unpack(Bundle, received);
    let at = 0;
    lengths.forEach((length, index) => (blocks[moving[index] as number] = bytes.subarray(at, (at += length))));
  }
  const { shape } = blockFor(rank);
  return distances.map((source) => ({ shape, bytes: blocks[(rank - source + size) % size] as Uint8Array }));
}
