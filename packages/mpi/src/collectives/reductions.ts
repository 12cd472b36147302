// The reductions that give every rank a result.
import type { Algorithms, TypedArray } from "../api.js";
import type { Collective } from "./collective.js";
import type { Reduction } from "./operators.js";
import { bcast, fold, reduce } from "./rooted.js";

export function allreduce<T>(call: Collective, reduction: Reduction<T>, own: T, chosen: Algorithms): Promise<T> {
  if (chosen.allreduce === "rdb") return byRecursiveDoubling(call, reduction, own);
  if (chosen.allreduce === "lr") return byRing(call, reduction, own, chosen.reduce);
  return throughRankZero(call, reduction, own, "default");
}

export async function scan<T>(call: Collective, reduction: Reduction<T>, own: T): Promise<T> {
  const block = reduction.pack(own);
  const lower = await call.atOnce(call.others(call.rank), () => block, call.others(0, call.rank));
  return fold(reduction, [...lower, block]);
}

async function throughRankZero<T>(
  call: Collective,
  reduction: Reduction<T>,
  own: T,
  algorithm: Algorithms["reduce"],
): Promise<T> {
  const result = await reduce(call, reduction, own, 0, algorithm);
  return reduction.unpack(await bcast(call, call.rank === 0 ? reduction.pack(result as T) : undefined, 0));
}

async function byRecursiveDoubling<T>(call: Collective, reduction: Reduction<T>, own: T): Promise<T> {
  const { rank, size } = call;
  const players = 2 ** Math.floor(Math.log2(size));
  // The first ranks pair up until a power of two is left, and the odd one plays for both.
  const pairs = size - players;
  const isPaired = rank < 2 * pairs;
  if (isPaired && rank % 2 === 0) {
    await call.send(rank + 1, reduction.pack(own));
    return reduction.unpack(await call.recv(rank + 1));
  }
  let result = isPaired ? reduction.combine(reduction.unpack(await call.recv(rank - 1)), own) : own;
  const player = isPaired ? (rank - 1) / 2 : rank - pairs;
  for (let distance = 1; distance < players; distance *= 2) {
    const other = player ^ distance;
    const partner = other < pairs ? 2 * other + 1 : other + pairs;
    const theirs = reduction.unpack(await call.sendrecv(partner, reduction.pack(result), partner));
    result = partner < rank ? reduction.combine(theirs, result) : reduction.combine(result, theirs);
  }
  if (isPaired) await call.send(rank - 1, reduction.pack(result));
  return reduction.checked(result);
}

/** Each slice of the vector goes round the ring once to be reduced, and once more to be shared. */
async function byRing<T>(call: Collective, whole: Reduction<T>, own: T, algorithm: Algorithms["reduce"]): Promise<T> {
  const reduction = whole.ofSlices(own);
  if (reduction === undefined) return throughRankZero(call, whole, own, algorithm);
  const { size } = call;
  const vector = own as TypedArray;
  const length = Math.floor(vector.length / size);
  const slice = (step: number): TypedArray => {
    const start = call.shifted(-(step % size)) * length;
    return vector.subarray(start, start + length);
  };
  for (let step = 0; length > 0 && step < 2 * (size - 1); step++) {
    const received = reduction.unpack(
      await call.sendrecv(call.shifted(1), reduction.pack(slice(step)), call.shifted(-1)),
    );
    if (step < size - 1) reduction.combine(slice(step + 1), received);
    else overwrite(slice(step + 1), received);
  }
  const rest = vector.subarray(length * size);
  if (rest.length > 0) overwrite(rest, await throughRankZero(call, reduction, rest, algorithm));
  return own;
}

function overwrite(target: TypedArray, source: TypedArray): void {
  (target as Uint8Array).set(source as Uint8Array);
}
