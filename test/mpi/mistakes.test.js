import { expect } from "chai";
import { t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { deployRanks, failureOf, inBoth, range } from "./harness.js";

const Doubles = t.typedArray(Float64Array);
const zeros = (length) => new Float64Array(length);

async function simulate(size, program, options) {
  const sim = new Simulation();
  const ranks = deployRanks(sim, size, (world, node) => program(world, node, sim), options);
  const error = await sim.run().catch((thrown) => thrown);
  return { error, results: ranks.map(({ result }) => result), logs: sim.logs.map(({ msg }) => msg) };
}

describe("ranks that differ in a collective", () => {
  const MISTAKES = {
    "its kind": [
      (world) => (world.rank ? world.allreduce(t.int32, 1, "sum") : world.gather(t.int32, 1)),
      "rank 0 calls gather(int32, root 0), but rank 1 calls allreduce(int32, sum)",
    ],
    "its kind, when each waits for the other": [
      (world) => (world.rank ? world.bcast(t.int32, 1) : world.barrier()),
      "rank 0 calls barrier(), but rank 1 calls bcast(int32, root 0)",
    ],
    "its root, when neither waits": [
      (world) => world.bcast(t.int32, 1, { root: world.rank }),
      "rank 0 calls bcast(int32, root 0), but rank 1 calls bcast(int32, root 1)",
    ],
    "its root, when each waits to send": [(world) => world.bcast(Doubles, zeros(9000), { root: world.rank }), "root 1"],
    "a length": [(world) => world.allreduce(Doubles, zeros(2 + world.rank), "max"), "of length 2, max), but rank 1"],
    "a description": [(world) => world.allgather(world.rank ? t.int32 : t.float64, 1), "allgather(int32)"],
  };
  for (const [what, [call, text]] of Object.entries(MISTAKES)) {
    it(`fail the run for ${what}`, async () => {
      const { error } = await simulate(2, call);
      expect(error.code).to.equal("COLLECTIVE_MISMATCH");
      expect(error.message).to.include("the ranks differ in collective 1: ").and.include(text);
    });
  }

  it("all hear of it, in both modes, as does every later collective", () =>
    inBoth(
      4,
      async (world) => {
        const errors = [
          await failureOf(world.allreduce(Doubles, zeros(world.rank === 2 ? 1 : 2), "sum")),
          await failureOf(world.barrier()),
        ];
        // No rank ends before every other has heard.
        for (const rank of [0, 1, 2, 3]) await world.send(rank, t.void, undefined);
        for (const rank of [0, 1, 2, 3]) await world.recv(rank, t.void);
        return errors.map(({ code }) => code);
      },
      (results) => expect(results.flat()).to.deep.equal(Array(8).fill("COLLECTIVE_MISMATCH")),
    ));

  it("are found however many collectives are under way", async () => {
    const program = (world) =>
      Promise.all(range(100).map((index) => world.allreduce(t.int32, 1, index + world.rank ? "sum" : "max")));
    expect((await simulate(2, program)).error.message).to.include("collective 1: rank 0 calls allreduce(int32, max)");
  });

  it("all hear why, though each ends as soon as it has", () =>
    inBoth(
      6,
      async (world) => (await failureOf(world.allreduce(Doubles, zeros(world.rank === 5 ? 1 : 2), "sum"))).code,
      (results) => expect(results).to.deep.equal(Array(6).fill("COLLECTIVE_MISMATCH")),
      { algorithms: { allreduce: "rdb" } },
    ));

  it("fail a rank that ends without its part", async () => {
    const { error } = await simulate(2, (world, node) =>
      world.rank ? world.reduce(t.int32, 1, "sum") : node.sleep(1),
    );
    expect(error.message).to.include("rank 1 calls reduce(int32, sum, root 0), but rank 0 has ended");
  });

  it("all fail if an operator throws on one", async () => {
    const throwing = () => {
      throw new Error("no");
    };
    const { results } = await simulate(3, (world) => failureOf(world.allreduce(t.int32, 1, throwing)));
    expect(results.map(({ message }) => message)).to.deep.equal([
      "no",
      ...Array(2).fill("collective 1 failed on rank 0: no"),
    ]);
  });
});

describe("a mistake in a message", () => {
  it("is a deadlock that is told in ranks and tags", async () => {
    const { error } = await simulate(3, async (world) => {
      if (world.rank === 2) return world.barrier();
      if (world.rank === 0) return world.ssend(1, t.int32, 1, { tag: 4 });
      return world.recv(0, t.int32, { tag: 5 });
    });
    expect(error.code).to.equal("DEADLOCK");
    expect(error.message)
      .to.include("rank 0's ssend to rank 1 with tag 4")
      .and.include("rank 1's recv from rank 0 with tag 5 (not matched: tag 4 from rank 0)")
      .and.include("rank 2's barrier(), receiving from rank 0");
  });

  it("names both descriptions", () =>
    inBoth(
      2,
      (world) => failureOf(world.rank ? world.recv(0, t.string) : world.send(1, t.int32, 1)),
      ([, { code, message }]) => {
        expect(code).to.equal("TYPE_MISMATCH");
        expect(message).to.equal(
          "rank 1's recv from rank 0 with tag 0 got a message from rank 0: the value is int32, and not string",
        );
      },
    ));

  it("that a limit refuses fails its receiver, though its send has resolved", async () => {
    const sim = new Simulation({ limits: { maxMessageBytes: 4096 } });
    const ranks = deployRanks(sim, 2, async (world) => {
      if (world.rank === 0) await world.send(1, t.bytes, new Uint8Array(5000));
      return (await failureOf(world.recv(1 - world.rank, t.bytes))).code;
    });
    await sim.run();
    expect(ranks.map(({ result }) => result)).to.deep.equal(["MESSAGE_TOO_LARGE", "CONNECTION_LOST"]);
  });

  it("leaves no receive behind a sendrecv that could not send", async () => {
    const sim = new Simulation({ limits: { maxMessageBytes: 70_000 } });
    const [first] = deployRanks(sim, 2, async (world, node) => {
      if (world.rank === 1) return node.sleep(1).then(() => world.send(0, t.bytes, Uint8Array.of(7)));
      const { code } = await failureOf(world.sendrecv(1, 1, t.bytes, new Uint8Array(80_000)));
      return [code, ...(await world.recv(1, t.bytes)).value];
    });
    await sim.run();
    expect(first.result).to.deep.equal(["MESSAGE_TOO_LARGE", 7]);
  });

  it("is logged by its sender if it is never received", () =>
    inBoth(
      2,
      async (world) => {
        await world.send(1 - world.rank, t.int32, 1, { tag: 8 });
        await world.barrier();
      },
      (_, sim) =>
        expect(sim.logs.map(({ msg }) => msg)).to.have.members([
          "rank 0's send to rank 1 with tag 8 failed: rank 1 has ended without receiving it",
          "rank 1's send to rank 0 with tag 8 failed: rank 0 has ended without receiving it",
        ]),
    ));
});

describe("a rank that is gone", () => {
  const dieAfter = async (world, node, sim) => {
    await node.sleep(0.05);
    sim.at(0, () => sim.kill(sim.processes[world.rank]));
    await node.sleep(60);
  };

  it("fails every call that waits for it, and those that wait for them", () =>
    inBoth(
      4,
      async (world, node, sim) => {
        await world.barrier();
        if (world.rank === 3) return dieAfter(world, node, sim);
        const calls = [
          world.allreduce(t.int32, 1, "sum"),
          world.recv(3, t.int32),
          world.ssend(3, t.int32, 1),
          world.recv("any", t.int32),
        ];
        const errors = await Promise.all(calls.map(failureOf));
        for (const rank of [0, 1, 2]) await world.send(rank, t.void, undefined, { tag: 1 });
        for (const rank of [0, 1, 2]) await world.recv(rank, t.void, { tag: 1 });
        return errors;
      },
      (results) => {
        for (const { code, message } of results.slice(0, 3).flat()) {
          expect(code).to.equal("CONNECTION_LOST");
          expect(message).to.include("rank 3 on h1 has died");
        }
      },
    ));

  it("fails a receive from any rank once, and for good when it was the last", () =>
    inBoth(
      3,
      async (world, node, sim) => {
        await world.barrier();
        if (world.rank === 2) return dieAfter(world, node, sim);
        if (world.rank === 1) return world.recv(0, t.void).then(() => world.send(0, t.int32, 7));
        const first = await failureOf(world.recv("any", t.int32));
        await world.send(1, t.void, undefined);
        return [
          first.message,
          (await world.recv("any", t.int32)).value,
          (await failureOf(world.recv("any", t.int32))).message,
        ];
      },
      ([[first, second, third]]) => {
        expect(first).to.include("rank 2 on h1 has died");
        expect(second).to.equal(7);
        expect(third).to.include("every other rank has ended");
      },
    ));

  it("fails a collective on the rank that its first notice cannot reach", async () => {
    const sim = new Simulation();
    const program = async (world) => {
      const { code } = await failureOf(world.allreduce(t.int32, 1, "sum"));
      if (world.rank > 1) await world.sendrecv(5 - world.rank, 5 - world.rank, t.void, undefined);
      return code;
    };
    const ranks = deployRanks(sim, 4, program, { entries: { 1: { host: "one" }, 3: { host: "far" } } });
    sim.partition("h0", "far");
    await sim.run();
    expect(ranks.map(({ result }) => result)).to.deep.equal(Array(4).fill("CONNECTION_LOST"));
  });

  it("is no reason to blame a rank that gives up, and so misses a collective", async () => {
    const { error } = await simulate(3, async (world, node, sim) => {
      await world.barrier();
      if (world.rank === 2) return dieAfter(world, node, sim);
      return failureOf(world.rank === 0 ? world.recv(2, t.void) : world.reduce(t.int32, 1, "sum"));
    });
    expect(error).to.equal(undefined);
  });

  it("counts as dead if its role throws", async () => {
    const sim = new Simulation();
    const [master] = deployRanks(sim, 3, async (world, node) => {
      if (world.rank === 0) return failureOf(world.recv("any", t.int32));
      await node.sleep(world.rank * 10);
      if (world.rank === 1) throw new Error("bug");
    });
    await failureOf(sim.run());
    await sim.run();
    expect(master.result.message).to.include("rank 1 on h0 has died");
  });

  it("is given up after 30 s if it went before anyone had connected", async () => {
    const { results } = await simulate(2, async (world, node) => {
      if (world.rank === 1) return undefined;
      await node.sleep(1);
      return [(await failureOf(world.recv(1, t.int32))).message, node.now()];
    });
    expect(results[0][0]).to.include("rank 1 on h0 has ended, or has not joined within 30 s");
    expect(results[0][1]).to.equal(31);
  });

  it("cannot join again after a restart", async () => {
    const sim = new Simulation();
    const program = async (world, node) => {
      if (world.rank === 1) return world.send(0, t.int32, 1).then(() => node.sleep(5));
      await world.recv(1, t.int32);
      return failureOf(world.recv(1, t.int32));
    };
    const [receiver] = deployRanks(sim, 2, program, { entries: { 1: { host: "other", restart: true } } });
    sim.at(1, () => sim.crash("other"));
    sim.at(2, () => sim.restart("other"));
    await sim.run();
    expect(receiver.result).to.include({ code: "CONNECTION_LOST" });
  });
});
