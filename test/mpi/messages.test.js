import { expect } from "chai";
import { t } from "gras-ts";
import { joinWorld } from "gras-ts/mpi";
import { PlatformBuilder, Simulation } from "gras-ts/sim";
import { deployRanks, failureOf, inBoth, range } from "./harness.js";

describe("joinWorld", () => {
  it("numbers the entries of its role in order, at once, and opens no connection", async () => {
    const sim = new Simulation();
    const join = async (node) => {
      const { rank, size } = await joinWorld(node);
      await node.sleep(1);
      return [rank, size, node.now()];
    };
    const entries = ["b one", "a two", "a one", "b one", "b two"].map((text) => text.split(" "));
    const processes = sim.deploy(
      { one: join, two: join },
      entries.map(([host, role]) => ({ host, role })),
    );
    await sim.run({ until: 0.5 });
    expect(Simulation.worldOf(sim).network.sockets.size).to.equal(0);
    await sim.run();
    expect(processes.map(({ result }) => result.join())).to.deep.equal(["0,3,1", "0,2,1", "1,3,1", "2,3,1", "1,2,1"]);
  });

  it("refuses a process outside the deployment, an unknown algorithm and a second call", async () => {
    const sim = new Simulation();
    const alone = sim.spawn("a", (node) => failureOf(joinWorld(node)));
    const [rank] = deployRanks(sim, 1, (_, node) =>
      Promise.all([{ algorithms: { allreduce: "fast" } }, {}].map((options) => failureOf(joinWorld(node, options)))),
    );
    await sim.run();
    expect(alone.result).to.include({ code: "INVALID_DEPLOYMENT" });
    expect(rank.result[0].message).to.equal(
      "joinWorld: algorithms.allreduce: expected default or rdb or lr, got 'fast'",
    );
    expect(rank.result[1].message).to.include("joined already");
  });

  it("waits for a rank that its deployment starts late", async () => {
    const sim = new Simulation();
    const ranks = deployRanks(sim, 2, (world) => world.allreduce(t.int32, 1, "sum"), {
      entries: { 0: { startTime: 100 } },
    });
    await sim.run();
    expect(ranks.map(({ result }) => result)).to.deep.equal([2, 2]);
  });
});

describe("messages between ranks", () => {
  it("match by source and tag, the earliest send with the earliest receive", () =>
    inBoth(
      2,
      async (world) => {
        const sizes = [200_000, 1, 2, 3, 4];
        if (world.rank === 0) {
          return Promise.all(
            sizes.map((size, index) => world.send(1, t.bytes, new Uint8Array(size), { tag: [5, 5, 0, 7, 5][index] })),
          );
        }
        const wanted = [
          [0, 7],
          ["any", 5],
          [0, "any"],
          [0, undefined],
          ["any", "any"],
        ];
        const received = await Promise.all(wanted.map(([from, tag]) => world.recv(from, t.bytes, { tag })));
        return received.map(({ value, source, tag }) => `${value.length} ${source} ${tag}`);
      },
      (results) => expect(results[1]).to.deep.equal(["3 0 7", "200000 0 5", "1 0 5", "2 0 0", "4 0 5"]),
    ));

  it("wait for the receive only if they are large or synchronous, and outlast their sender's role", () =>
    inBoth(
      2,
      async (world, node) => {
        if (world.rank === 1) {
          await world.recv(0, t.void, { tag: 9 });
          for (const tag of [1, 2]) await world.recv(0, t.bytes, { tag });
          await node.sleep(0.02);
          return (await world.recv(0, t.bytes)).value;
        }
        const ended = [];
        const small = new Uint8Array(65_535).fill(1);
        const calls = {
          small: world.send(1, t.bytes, small),
          large: world.send(1, t.bytes, new Uint8Array(65_536), { tag: 1 }),
          synchronous: world.ssend(1, t.bytes, new Uint8Array(1), { tag: 2 }),
        };
        small.fill(2);
        for (const [name, call] of Object.entries(calls)) void call.then(() => ended.push(name));
        await node.sleep(0.02);
        const early = [...ended];
        await world.send(1, t.void, undefined, { tag: 9 });
        await Promise.all(Object.values(calls));
        return early;
      },
      ([early, small], sim) => {
        expect(early).to.deep.equal(["small"]);
        expect(new Set(small)).to.deep.equal(new Set([1]));
        expect(sim.logs).to.deep.equal([]);
      },
    ));

  it("may be received in any order, however much is waiting", () =>
    inBoth(
      2,
      async (world) => {
        const tags = range(4);
        if (world.rank === 0)
          return Promise.all(tags.map((tag) => world.send(1, t.bytes, new Uint8Array(7e6), { tag })));
        const received = [];
        for (const tag of tags.toReversed()) received.push((await world.recv(0, t.bytes, { tag })).tag);
        return received;
      },
      (results) => expect(results[1]).to.deep.equal([3, 2, 1, 0]),
    ));

  it("are probed without being taken, and are not lost to a timeout or a signal", () =>
    inBoth(
      2,
      async (world) => {
        if (world.rank === 0)
          return world
            .recv(1, t.void)
            .then(() => world.send(1, t.typedArray(Int16Array), Int16Array.of(1, 2), { tag: 3 }));
        const controller = new AbortController();
        const waits = [{ timeout: 0 }, { signal: controller.signal }].map((how) =>
          world.recv(0, t.bytes, { tag: 3, ...how }),
        );
        controller.abort();
        const codes = await Promise.all(waits.map(async (wait) => (await failureOf(wait)).code));
        await world.send(0, t.void, undefined);
        const status = await world.probe("any", { tag: "any" });
        const { value } = await world.recv(status.source, t.typedArray(Int16Array), { tag: status.tag, timeout: 0 });
        return [codes, status, [...value]];
      },
      (results) =>
        expect(results[1]).to.deep.equal([["TIMEOUT", "CANCELLED"], { source: 0, tag: 3, bytes: 4 }, [1, 2]]),
    ));

  it("stay where they are when a receive has a timeout that is no duration", () =>
    inBoth(
      2,
      async (world) => {
        if (world.rank === 0) return world.send(1, t.int32, 7);
        await world.probe(0);
        const codes = [];
        for (const timeout of ["soon", -1, NaN, null])
          codes.push((await failureOf(world.recv(0, t.int32, { timeout }))).code);
        return [codes, (await world.recv(0, t.int32, { timeout: "1s" })).value];
      },
      (results) => expect(results[1]).to.deep.equal([Array(4).fill("INVALID_ARGUMENT"), 7]),
    ));

  it("are found by a loop that polls", async () => {
    const sim = new Simulation();
    const [poller] = deployRanks(sim, 2, async (world, node) => {
      if (world.rank === 1) return node.sleep(0.01005).then(() => world.send(0, t.void, undefined));
      let misses = 0;
      while ((await failureOf(world.recv(1, t.void, { timeout: 0 }))).code === "TIMEOUT") misses++;
      return misses;
    });
    await sim.run();
    expect(poller.result).to.equal(100);
  });

  it("go from a rank to itself, in order", () =>
    inBoth(
      1,
      async (world) => {
        const alone = await world.sendrecv(0, 0, t.int32, 1);
        await world.send(0, t.int32, 2);
        const second = await world.sendrecv(0, 0, t.int32, 3);
        return [alone, second, await world.recv("any", t.int32)].map(({ value }) => value);
      },
      (results) => expect(results).to.deep.equal([[1, 2, 3]]),
    ));

  it("hold back a sender that is 16 MiB ahead", async () => {
    const sim = new Simulation();
    let sent = 0;
    deployRanks(sim, 2, async (world, node) => {
      if (world.rank === 1) await node.sleep(1);
      for (let count = 0; count < 300; count++) {
        if (world.rank === 1) await world.recv(0, t.bytes);
        else await world.send(1, t.bytes, new Uint8Array(2 ** 16 - 256)).then(() => sent++);
      }
    });
    await sim.run({ until: 0.5 });
    expect(sent).to.equal(256);
    await sim.run();
    expect(sent).to.equal(300);
  });
});

describe("the SMPI model", () => {
  /** When the receives end, of arrays that are all sent at once over one link of 1 MB/s and 1 ms. */
  async function endsOf(sizes, config, prepare = () => {}) {
    const builder = new PlatformBuilder().host("a", { speed: 1e9 }).host("b", { speed: 1e9 });
    const platform = builder.link("wire", { bandwidth: 1e6, latency: 1e-3 }).route("a", "b", ["wire"]).build();
    const sim = new Simulation({ platform, config: { "network/model": "SMPI", "network/crosstraffic": 0, ...config } });
    const program = (world, node) =>
      Promise.all(
        sizes.map((size) =>
          world.rank === 0
            ? world.send(1, t.bytes, new Uint8Array(size))
            : world.recv(0, t.bytes).then(() => node.now()),
        ),
      );
    const [, receiver] = deployRanks(sim, 2, program, { entries: { 0: { host: "a" }, 1: { host: "b" } } });
    prepare(sim);
    await sim.run();
    return receiver.result;
  }
  const flat = { "smpi/lat-factor": "0:1", "smpi/bw-factor": "0:1" };

  it("picks both factors by the array's bytes and 16 more", async () => {
    expect((await endsOf([241]))[0]).to.be.closeTo(2.01467e-3 + 257e-6 / 0.812084, 1e-12);
    expect((await endsOf([242]))[0]).to.be.closeTo(1.95341e-3 + 258e-6 / 0.338112, 1e-12);
  });

  it("takes other factors, and 1 below the first size", async () => {
    const config = { "smpi/lat-factor": "1000:5;0:2", "smpi/bw-factor": "1000:0.5" };
    expect((await endsOf([984], config))[0]).to.be.closeTo(2e-3 + 1000e-6, 1e-12);
    expect((await endsOf([985], config))[0]).to.be.closeTo(5e-3 + 2002e-6, 1e-12);
  });

  it("shares a route among the messages of one pair", async () => {
    const [large, small] = await endsOf([2984, 984], flat);
    expect(small).to.be.closeTo(1e-3 + 2e-3, 1e-12);
    expect(large).to.be.closeTo(1e-3 + 4e-3, 1e-12);
  });

  it("goes on with what is left of a transfer that a fault has held", async () => {
    const hold = (sim) => {
      sim.at(0.501, () => sim.hold("a", "b"));
      sim.at(2, () => sim.release("a", "b"));
    };
    expect((await endsOf([999_984], flat, hold))[0]).to.be.closeTo(2 + 1e-3 + 0.5, 1e-9);
  });
});
