import { expect } from "chai";
import { t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { deployRanks, failureOf, inBoth } from "./harness.js";
import { ALGORITHM_SETS, checkCollectives } from "./properties.js";

const Doubles = t.typedArray(Float64Array);

describe("collectives", () => {
  for (const [index, size] of [3, 1, 3, 2].entries()) {
    const algorithms = ALGORITHM_SETS[index];
    it(`agree with a sequential program on ${size} ranks with ${JSON.stringify(algorithms)}`, () =>
      checkCollectives(index, size, algorithms));
  }

  it("take a value as it was at the call, and share no memory with it", () =>
    inBoth(
      3,
      async (world) => {
        const own = Float64Array.of(world.rank);
        const calls = [world.allgather(Doubles, own), world.allreduce(Doubles, own, "sum"), world.bcast(Doubles, own)];
        own.fill(9);
        const [all, sum, first] = await Promise.all(calls);
        return [...all, sum, first, own].flatMap((array) => [...array]);
      },
      (results) => expect(results).to.deep.equal(Array(3).fill([0, 1, 2, 3, 0, 9])),
      { algorithms: { allgather: "ring", allreduce: "rdb" } },
    ));

  it("reduce matrices, and round 32-bit floats", () =>
    inBoth(
      2,
      async (world) => [
        await world.allreduce(
          t.matrix(Float64Array),
          { rows: 1, cols: 2, data: Float64Array.of(1, world.rank) },
          "sum",
        ),
        await world.allreduce(t.float32, Math.fround(world.rank ? 0.1 : 1e3), "sum"),
      ],
      ([[matrix, sum]]) => {
        expect(matrix).to.deep.equal({ rows: 1, cols: 2, data: Float64Array.of(2, 1) });
        expect(sum).to.equal(Math.fround(1e3 + Math.fround(0.1)));
      },
    ));

  it("round only what is a 32-bit float, and check only the whole result", () =>
    inBoth(
      3,
      async (world) => [
        await world.allreduce(t.tuple(t.float32, t.float64), [1, world.rank ? 0 : 0.1], "sum"),
        await world.allreduce(t.array(t.float32), [Math.fround(0.1)], "sum"),
        await world.allreduce(t.int8, [100, 100, -100][world.rank], "sum"),
        (await failureOf(world.scan(t.int8, [0, 100, 100][world.rank], "sum"))).code,
      ],
      (results) => expect(results[2]).to.deep.equal([[3, 0.1], [Math.fround(0.3)], 100, "INVALID_PAYLOAD"]),
    ));

  it("never match a program's own receives", () =>
    inBoth(
      2,
      async (world) => {
        const own = world.recv("any", t.int32, { tag: "any" });
        const shared = await world.bcast(t.int32, 1);
        await world.send(1 - world.rank, t.int32, 2);
        return [shared, (await own).value];
      },
      (results) => expect(results).to.deep.equal(Array(2).fill([1, 2])),
    ));

  it("hold every rank in a barrier until the last has come", async () => {
    const sim = new Simulation();
    const ranks = deployRanks(sim, 5, async (world, node) => {
      await node.sleep(world.rank * 10);
      await world.barrier();
      return node.now();
    });
    await sim.run();
    for (const { result } of ranks) expect(result).to.be.within(40, 40.01);
  });

  it("split by color and key, again and again, into groups whose messages stay apart", () =>
    inBoth(
      5,
      async (world) => {
        const half = await world.split(world.rank === 4 ? undefined : world.rank % 2, -world.rank);
        if (half === undefined) return "none";
        const again = await half.split(0);
        for (const [group, value] of [
          [half, 1],
          [again, 2],
        ])
          await group.send(1 - group.rank, t.int32, value);
        const [second, first] = [await again.recv("any", t.int32), await half.recv(1 - half.rank, t.int32)];
        return [half.rank, await again.allgather(t.int32, world.rank), first.value, second.value, second.source];
      },
      (results) =>
        expect(results).to.deep.equal([
          [1, [2, 0], 1, 2, 0],
          [1, [3, 1], 1, 2, 0],
          [0, [2, 0], 1, 2, 1],
          [0, [3, 1], 1, 2, 1],
          "none",
        ]),
    ));

  it("refuse wrong arguments by name, and go on as if the call had not been made", async () => {
    const sim = new Simulation();
    const wrong = [
      [(world) => world.bcast(t.int32, 1, { root: 3 }), "bcast: root: expected a rank from 0 to 2, got 3"],
      [(world) => world.bcast(t.int32, 1, 2), "bcast: expected the options { root }, got 2"],
      [(world) => world.gather(t.int32, 1, { rot: 1 }), "gather: an option: expected root, got 'rot'"],
      [(world) => world.allreduce(t.int32, 1, "mean"), 'allreduce: op: expected "sum"'],
      [(world) => world.allreduce(t.string, "a", "sum"), "Give a function for others"],
      [(world) => world.allreduce(t.int32, 0.5, "sum"), "value: expected int32"],
      [(world) => world.alltoall(t.int32, [1, 2]), "alltoall: values: expected a length of 3"],
      [(world) => world.alltoall(t.int32, [1, 2, 3]), '"pair" needs a power of two of ranks, and there are 3'],
      [(world) => world.split("red"), "split: color"],
      [(world) => world.send(-1, t.int32, 1), "send: to: expected a rank"],
      [(world) => world.send(0, t.int32, 1, { tag: -1 }), "send: tag"],
      [(world) => world.send(0, 1), "expected a description"],
      [(world) => world.recv(0), "recv: expected a description"],
      [(world) => world.recv(0, t.int32, { timeout: "soon" }), "timeout: expected a duration"],
    ];
    const program = async (world) => {
      for (const [call, text] of wrong) expect((await failureOf(call(world))).message).to.include(text);
      return world.allreduce(t.int32, 1, "sum");
    };
    const ranks = deployRanks(sim, 3, program, { algorithms: { alltoall: "pair" } });
    await sim.run();
    expect(ranks.map(({ result }) => result)).to.deep.equal([3, 3, 3]);
  });
});
