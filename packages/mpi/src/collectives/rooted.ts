// The collectives that have a root. Their messages are SMPI's, in SMPI's order, and so they take its times.
import type { Packed } from "#core/public";
import type { Algorithms } from "../api.js";
import type { Collective } from "./collective.js";
import type { Reduction } from "./operators.js";

/** A rank's neighbours in the binomial tree. The children are nearest first. */
function treeOf(call: Collective, root: number): { parent: number | undefined; children: number[] } {
  const place = (call.rank - root + call.size) % call.size;
  const reach = place === 0 ? Infinity : place & -place;
  const children = [];
  for (let distance = 1; distance < reach && place + distance < call.size; distance *= 2) {
    children.push(call.shifted(distance));
  }
  return { parent: place === 0 ? undefined : call.shifted(-reach), children };
}

export async function bcast(call: Collective, own: Packed | undefined, root: number): Promise<Packed> {
  const { parent, children } = treeOf(call, root);
  const block = parent === undefined ? (own as Packed) : await call.recv(parent);
  for (const child of children.reverse()) await call.send(child, block);
  return block;
}

export async function gather(call: Collective, own: Packed, root: number): Promise<Packed[] | undefined> {
  if (call.rank !== root) {
    await call.send(root, own);
    return undefined;
  }
  return (await call.atOnce([], () => own, call.others())).toSpliced(root, 0, own);
}

export async function scatter(call: Collective, blocks: readonly Packed[], root: number): Promise<Packed> {
  if (call.rank !== root) return call.recv(root);
  await call.atOnce(call.others(), (rank) => blocks[rank] as Packed, []);
  return blocks[root] as Packed;
}

export async function barrier(call: Collective): Promise<void> {
  const nothing = { shape: "", bytes: new Uint8Array(0) };
  await scatter(call, (await gather(call, nothing, 0)) ?? [], 0);
}

export function reduce<T>(
  call: Collective,
  reduction: Reduction<T>,
  own: T,
  root: number,
  algorithm: Algorithms["reduce"],
): Promise<T | undefined> {
  return (algorithm === "binomial" ? reduceByTree : reduceAtRoot)(call, reduction, own, root);
}

async function reduceAtRoot<T>(
  call: Collective,
  reduction: Reduction<T>,
  own: T,
  root: number,
): Promise<T | undefined> {
  const blocks = await gather(call, reduction.pack(own), root);
  return blocks && fold(reduction, blocks);
}

async function reduceByTree<T>(
  call: Collective,
  reduction: Reduction<T>,
  own: T,
  root: number,
): Promise<T | undefined> {
  // Only the tree of rank 0 keeps the ranks in order.
  const top = reduction.commutes ? root : 0;
  const { parent, children } = treeOf(call, top);
  let result = own;
  for (const child of children) result = reduction.combine(result, reduction.unpack(await call.recv(child)));
  if (call.rank === top && top === root) return reduction.checked(result);
  await call.send(parent ?? root, reduction.pack(result));
  return call.rank === root ? reduction.unpack(await call.recv(top)) : undefined;
}

/** Combines them from the left. */
export function fold<T>(reduction: Reduction<T>, blocks: readonly Packed[]): T {
  const values = blocks.map((block) => reduction.unpack(block));
  return reduction.checked(values.reduce((lower, higher) => reduction.combine(lower, higher)));
}
