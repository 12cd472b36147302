// Seeded calls of every collective, and what a sequential program makes of the same values.
import assert from "node:assert";
import { expect } from "chai";
import { t } from "gras-ts";
import { seededRandom } from "#core";
import { inBoth, range } from "./harness.js";

/** Between them they have every algorithm, and `lr` with each `reduce`. */
export const ALGORITHM_SETS = [
  { alltoall: "bruck", allreduce: "lr", reduce: "binomial" },
  {},
  { bcast: "binomial_tree", reduce: "binomial", allreduce: "rdb", allgather: "ring", alltoall: "ring" },
  { allreduce: "lr", alltoall: "pair" },
];

const NAMED = {
  sum: (a, b) => a + b,
  prod: (a, b) => a * b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
};

/** Kinds of value on which no order of reducing rounds. Each makes a description, values, and an operator. */
function kindsOf(random) {
  const below = (count) => Math.floor(random() * count);
  const name = () => Object.keys(NAMED)[below(4)];
  const small = () => below(7) - 3 || 2;
  const vectors = (Type, element, lift = (combine) => combine) => {
    const [length, op] = [[0, 1, 5, 17, 40, 9001][below(6)], name()];
    const combine = lift(NAMED[op]);
    const make = () => Type.from({ length }, element);
    return { description: t.typedArray(Type), make, op, combine: (a, b) => a.map((x, i) => combine(x, b[i])) };
  };
  const exactly = (combine) => (a, b) => Number(BigInt.asIntN(32, combine(BigInt(a), BigInt(b))));
  const named = (description, make, each = (combine) => combine) => {
    const op = name();
    return { description, make, op, combine: each(NAMED[op]) };
  };
  const concat = (a, b) => a + b;
  const multiply = ([a, b, c, d], [e, f, g, h]) =>
    [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h].map((x) => x % 1009);
  return [
    () => vectors(Float64Array, small),
    () => vectors(Int32Array, () => below(2 ** 32) | 0, exactly),
    () => vectors(BigInt64Array, () => BigInt(below(2 ** 40))),
    () => named(t.float64, small),
    () => named(t.int64, () => BigInt(small())),
    () =>
      named(
        t.array(t.int32),
        () => [small(), small()],
        (combine) => (a, b) => a.map((x, i) => combine(x, b[i])),
      ),
    () => ({ description: t.string, make: () => "abcdef".slice(below(6)), op: concat, combine: concat }),
    () => ({
      description: t.array(t.int32),
      make: () => range(4).map(() => below(1009)),
      op: multiply,
      combine: multiply,
    }),
  ];
}

/** Each has `call(world)`, and the result that each rank must get. */
function callsOf(seed, size, algorithms) {
  const random = seededRandom(seed, "collectives", size);
  const kinds = kindsOf(random);
  const ranks = range(size);
  const canPair = algorithms.alltoall !== "pair" || Number.isInteger(Math.log2(size));
  return kinds.flatMap((makeKind) => {
    const { description, make, op, combine } = makeKind();
    const root = Math.floor(random() * size);
    const values = ranks.map(make);
    const total = values.reduce(combine);
    const atRoot = (value) => (rank) => (rank === root ? value : undefined);
    const blockOf = (from, to) => values[(3 * from + to) % size];
    return [
      [(world) => world.bcast(description, atRoot(values[root])(world.rank), { root }), () => values[root]],
      [(world) => world.reduce(description, values[world.rank], op, { root }), atRoot(total)],
      [(world) => world.allreduce(description, values[world.rank], op), () => total],
      [(world) => world.scan(description, values[world.rank], op), (rank) => values.slice(0, rank + 1).reduce(combine)],
      [(world) => world.gather(description, values[world.rank], { root }), atRoot(values)],
      [(world) => world.allgather(description, values[world.rank]), () => values],
      [(world) => world.scatter(description, atRoot(values)(world.rank), { root }), (rank) => values[rank]],
      [(world) => world.barrier(), () => undefined],
      canPair && [
        (world) =>
          world.alltoall(
            description,
            ranks.map((to) => blockOf(world.rank, to)),
          ),
        (rank) => ranks.map((from) => blockOf(from, rank)),
      ],
    ].filter(Boolean);
  });
}

/** Odd seeds start every call before they await any. */
export async function checkCollectives(seed, size, algorithms) {
  const calls = callsOf(seed, size, algorithms);
  const inexact = (rank) =>
    Float64Array.from({ length: 23 }, (_, index) => Math.sin(seed + rank * index) * 10 ** (rank % 9));
  const [simulated, real] = await inBoth(
    size,
    async (world) => {
      const results = [];
      for (const [call] of calls) results.push(seed % 2 ? call(world) : await call(world));
      const expected = calls.map(([, resultOf]) => resultOf(world.rank));
      assert.deepStrictEqual(await Promise.all(results), expected);
      return world.allreduce(t.typedArray(Float64Array), inexact(world.rank), "sum");
    },
    (sums, sim) => {
      expect(sim.logs).to.deep.equal([]);
      for (const sum of sums) expect(sum).to.deep.equal(sums[0]);
    },
    { algorithms },
  );
  expect(real).to.deep.equal(simulated);
}
