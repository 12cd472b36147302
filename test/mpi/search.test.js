import assert from "node:assert";
import { expect } from "chai";
import { t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { check, explore } from "gras-ts/testing";
import { only, readOne, useFiles } from "../trace/traces.js";
import { deployRanks, failureOf } from "./harness.js";

/** Rank 0 receives from any rank, once for each, and resolves to the order. */
const race = (size, verify) => async (sim) => {
  const [master] = deployRanks(sim, size, async (world) => {
    if (world.rank > 0) return world.send(0, t.int32, world.rank);
    const order = [];
    while (order.length < size - 1) order.push((await world.recv("any", t.int32)).source);
    return order.join("");
  });
  await sim.run();
  verify(master.result);
};

describe("ranks under a search", () => {
  const fileWith = useFiles();

  it("explore tries every winner of a receive from any rank", async () => {
    const orders = new Set();
    const { complete } = await explore(race(4, (order) => orders.add(order)));
    expect(complete).to.equal(true);
    expect([...orders]).to.have.members(["123", "132", "213", "231", "312", "321"]);
  });

  it("explore finds the order that a program did not expect", async () => {
    const error = await failureOf(explore(race(4, (order) => assert.notEqual(order, "231"))));
    expect(error.message).to.include("231");
  });

  it("check's faults give a collective the right result or an error, and never a hang", () =>
    check(
      async (sim) => {
        const program = async (world, node) => {
          for (let step = 0; step < 6; step++) {
            await node.sleep(node.random());
            const { code, value } = await failureOf(
              world.allreduce(t.typedArray(Int32Array), new Int32Array(step % 2 ? 2e4 : 1).fill(step), "sum"),
            );
            if (code === "CONNECTION_LOST") return;
            assert.equal(value[0], 4 * step);
          }
        };
        deployRanks(sim, 4, program, { algorithms: { allreduce: sim.seed % 2 ? "rdb" : "default" } });
        await sim.run();
      },
      {
        runs: Number(process.env.GRAS_MPI_RUNS ?? 30),
        faults: ["crash", "kill", "partition", "one-way", "hold", "disconnect", "slow", "pause"],
      },
    ));

  it("a trace has one state for a collective, and each message's own size", async () => {
    const file = fileWith();
    const sim = new Simulation({ trace: file });
    deployRanks(sim, 4, async (world, node) => {
      await world.allreduce(t.typedArray(Float64Array), new Float64Array(3), "sum");
      await node.compute(1e6);
    });
    await sim.run();
    const trace = await readOne(file);
    const states = only(trace, "state").filter(({ p }) => p === "rank@h0");
    expect(states.slice(0, 2).map(({ state, detail }) => detail ?? state)).to.deep.equal(["allreduce", "computing"]);
    expect(only(trace, "send").map(({ bytes }) => bytes)).to.deep.equal(Array(6).fill(40));
    expect([only(trace, "arrive").length, only(trace, "take").length]).to.deep.equal([6, 6]);
  });
});
