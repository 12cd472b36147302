import type { Packed } from "#core/public";
import type { Algorithms } from "../api.js";
import type { Collective } from "./collective.js";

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
  const blocks = new Array<Packed>(size).fill(blockFor(rank));
  for (let step = 1; step < size; step++) {
    const [to, from] = algorithm === "pair" ? [rank ^ step, rank ^ step] : [call.shifted(step), call.shifted(-step)];
    blocks[from] = await call.sendrecv(to, blockFor(to), from);
  }
  return blocks;
}
