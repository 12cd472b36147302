import { pack, t, unpack } from "#core/public";
import type { Collective } from "./collective.js";
import { gather, scatter } from "./rooted.js";

const Choice = t.struct({ color: t.optional(t.float64), key: t.float64 });
const Ranks = t.typedArray(Uint32Array);

/** Resolves to the ranks that have this one's color, in their new order. Rank 0 sorts them. */
export async function split(call: Collective, color: number | undefined, key: number): Promise<Uint32Array> {
  const blocks = await gather(call, pack(Choice, { color, key }), 0);
  const choices = (blocks ?? []).map((block, rank) => ({ ...unpack(Choice, block), rank }));
  const groups = new Map<number | undefined, number[]>();
  for (const choice of choices.toSorted((a, b) => a.key - b.key)) {
    const group = groups.get(choice.color) ?? [];
    groups.set(choice.color, group);
    if (choice.color !== undefined) group.push(choice.rank);
  }
  const packed = new Map(Array.from(groups, ([each, ranks]) => [each, pack(Ranks, Uint32Array.from(ranks))]));
  const answers = choices.flatMap((choice) => packed.get(choice.color) ?? []);
  return unpack(Ranks, await scatter(call, answers, 0));
}
