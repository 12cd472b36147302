import { InvalidArgumentError } from "commander";

export interface Shard {
  /** From 0. */
  readonly index: number;
  readonly count: number;
}

/** Consecutive seeds. */
export interface Seeds {
  readonly first: number;
  readonly count: number;
  /** How many seeds of the whole search come before these. */
  readonly skipped: number;
}

export function parseShard(text: string): Shard {
  const [index = NaN, count = NaN] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw new InvalidArgumentError("Write i/n, where i counts from 0: four shards are 0/4, 1/4, 2/4 and 3/4.");
}

/** The shards of a search are disjoint, cover it, and differ in size by one seed at most. */
export function seedsOf(first: number, runs: number, { index, count }: Shard = { index: 0, count: 1 }): Seeds {
  const before = (shard: number): number => shard * Math.floor(runs / count) + Math.min(shard, runs % count);
  return { first: first + before(index), count: before(index + 1) - before(index), skipped: before(index) };
}
