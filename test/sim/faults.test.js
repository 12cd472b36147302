import { expect } from "chai";
import { message, rpc, t } from "gras-ts";
import { PlatformBuilder, Simulation } from "gras-ts/sim";

const Item = message("item", t.int32);
const Ask = rpc("ask", t.void, t.int32);

const rounded = (node) => Number(node.now().toFixed(6));
const outcome = (node, promise) =>
  promise.then(
    (value) => [value, rounded(node)],
    (error) => [error.code, rounded(node)],
  );

/** Hosts 10 ms and 1 MB/s apart. A daemon on "b" notes each item, and answers with the number of its lives. */
function setUp() {
  const platform = new PlatformBuilder().mesh(["a", "b", "c"], { latency: "10ms", bandwidth: 1e6 }).build();
  const sim = new Simulation({ platform, config: { "network/model": "CM02", "network/crosstraffic": false } });
  const seen = [];
  const state = { lives: 0, finallyRan: false };
  const main = async (node) => {
    const life = ++state.lives;
    node.on(Item, (item) => void seen.push([item, rounded(node)]));
    node.on(Ask, () => node.sleep(2).then(() => life));
    await node.listen(1);
    await node.serve().finally(() => (state.finallyRan = true));
  };
  const server = sim.spawn("b", main, { daemon: true });
  const send = (node, to, item, simulatedBytes = 0) => node.send(to, Item, item, { simulatedBytes });
  return { sim, seen, state, server, send };
}

describe("faults", () => {
  for (const [start, stop, end] of [
    ["partition", "heal", 10],
    ["hold", "release", 100],
  ]) {
    it(`${start} stalls what is in flight and what follows, and ${stop} resumes it in order`, async () => {
      const { sim, seen, send } = setUp();
      sim.spawn("a", async (node) => {
        await send(node, "b:1", 1, 2e6);
        await node.sleep(3);
        await send(node, "b:1", 2);
      });
      sim.at(1.01, () => sim[start]("a", "b"));
      sim.at(end, () => sim[stop]());
      await sim.run({ until: 200 });
      expect(seen).to.deep.equal([
        [1, end + 1.01],
        [2, end + 1.01],
      ]);
    });
  }

  it("a partition breaks a connection after the silence, and keeps new ones waiting", async () => {
    const { sim } = setUp();
    const client = sim.spawn("a", async (node) => [
      await outcome(node, node.call("b:1", Ask, undefined)),
      await outcome(
        node,
        node.connect("b:1").then(() => "open"),
      ),
    ]);
    sim.at(1, () => sim.partition(["a"], ["b", "c"]));
    sim.at(25, () => sim.heal("a", "b"));
    await sim.run();
    expect(client.result).to.deep.equal([
      ["CONNECTION_LOST", 21],
      ["open", 25],
    ]);
  });

  it("a one-way partition lets the other way through", async () => {
    const { sim, seen, send } = setUp();
    const client = sim.spawn("a", async (node) => {
      const peer = await node.connect("b:1");
      await node.sleep(2);
      await send(node, peer, 1);
      return outcome(node, node.call(peer, Ask, undefined));
    });
    sim.at(1, () => sim.partition("b", "a", { oneWay: true }));
    await sim.run();
    expect([seen, client.result]).to.deep.equal([[[1, 2.01]], ["CONNECTION_LOST", 21]]);
  });

  it("a partition hides a crash until it heals", async () => {
    const { sim } = setUp();
    const client = sim.spawn("a", (node) => outcome(node, node.call("b:1", Ask, undefined)));
    sim.at(0.5, () => sim.at(7, sim.partition("b")));
    sim.at(1, () => sim.crash("b"));
    await sim.run();
    expect(client.result).to.deep.equal(["CONNECTION_LOST", 7]);
  });

  for (const [silent, restartAt, lostAt] of [
    [false, 5, 1],
    [true, 5, 5],
    [true, 25, 21],
  ]) {
    it(`a crash (silent: ${silent}) that ends at ${restartAt} s is noticed at ${lostAt} s, and keeps nothing`, async () => {
      const { sim, state, server } = setUp();
      const client = sim.spawn("a", async (node) => [
        await outcome(node, node.call("b:1", Ask, undefined)),
        await node.call("b:1", Ask, undefined),
      ]);
      sim.at(1, () => sim.crash("b", { silent }));
      sim.at(restartAt, () => sim.restart("b"));
      await sim.run();
      expect(client.result).to.deep.equal([["CONNECTION_LOST", lostAt], 2]);
      expect([state.finallyRan, server.state]).to.deep.equal([false, "running"]);
    });
  }

  it("can be injected between runs, and from async test code during one", async () => {
    const { sim, state } = setUp();
    await sim.run({ until: 1 });
    sim.restart("b");
    let reached;
    const milestone = new Promise((resolve) => (reached = resolve));
    const client = sim.spawn("a", (node) =>
      node
        .sleep(1)
        .then(reached)
        .then(() => node.sleep(100)),
    );
    const run = sim.run();
    await milestone;
    sim.kill(client);
    await run;
    expect([state.lives, client.state, sim.now]).to.deep.equal([2, "killed", 2]);
  });

  it("a killed process stays dead through a restart, as does one with restart: false", async () => {
    const { sim, server } = setUp();
    const mortal = sim.spawn("b", (node) => node.sleep(100), { restart: false });
    sim.at(1, () => sim.kill(server));
    sim.at(2, () => sim.restart("b"));
    await sim.run({ until: 3 });
    expect([server.state, mortal.state]).to.deep.equal(["killed", "killed"]);
  });

  for (const [resumeAt, expected] of [
    [10, [1, 10.01]],
    [30, ["CONNECTION_LOST", 21]],
  ]) {
    it(`a pause until ${resumeAt} s gives the caller ${expected[0]}`, async () => {
      const { sim } = setUp();
      const client = sim.spawn("a", (node) => outcome(node, node.call("b:1", Ask, undefined)));
      sim.at(1, () => sim.pause("b"));
      sim.at(resumeAt, () => sim.resume("b"));
      await sim.run();
      expect(client.result[0]).to.equal(expected[0]);
      expect(client.result[1]).to.be.closeTo(expected[1], 1e-4);
    });
  }

  it("a paused process computes nothing, and leaves the CPU to its neighbours", async () => {
    const sim = new Simulation();
    const [paused, twin] = [0, 1].map(() => sim.spawn("a", (node) => node.compute(2e9).then(() => node.now())));
    sim.at(1, () => sim.pause(paused));
    sim.at(3, () => sim.resume(paused));
    await sim.run();
    expect([twin.result, paused.result]).to.deep.equal([2.5, 4.5]);
  });

  it("disconnect loses what is in flight, and the address works at once", async () => {
    const { sim, seen, send } = setUp();
    sim.spawn("a", async (node) => {
      await send(node, "b:1", 1, 5e6);
      await node.sleep(2);
      await send(node, "b:1", 2);
    });
    sim.at(1, () => sim.disconnect("a", "b"));
    await sim.run({ until: 10 });
    expect(seen).to.deep.equal([[2, 2.01]]);
  });

  it("slow adds latency and takes bandwidth, between the hosts named only", async () => {
    const { sim, seen, send } = setUp();
    sim.slow("a", "b", { latency: 1, bandwidthFactor: 0.5 });
    sim.spawn("a", (node) => send(node, "b:1", 1, 1e6));
    sim.spawn("c", (node) => send(node, "b:1", 2, 1e6));
    await sim.run({ until: 10 });
    expect(seen).to.deep.equal([
      [2, 1.01],
      [1, 3.01],
    ]);
  });

  it("jitter varies times and keeps the order", async () => {
    const { sim, seen, send } = setUp();
    sim.slow("a", "b", { jitter: 1 });
    sim.spawn("a", async (node) => {
      for (let item = 0; item < 50; item++) await node.sleep(0.25).then(() => send(node, "b:1", item));
    });
    await sim.run({ until: 20 });
    const delays = seen.map(([item, time]) => time - (item + 1) * 0.25 - 0.01);
    expect(seen.map(([item]) => item)).to.deep.equal([...Array(50).keys()]);
    expect(Math.max(...delays)).to.be.within(0.8, 1);
    expect(Math.min(...delays)).to.be.within(0, 0.5);
  });

  it("skew moves Date, and changes the pace of a sleep under way", async () => {
    const sim = new Simulation();
    const process = sim.spawn("a", async (node) => {
      const start = Date.now();
      await node.sleep(10);
      return [node.now(), Date.now() - start];
    });
    sim.at(4, () => sim.skew("a", { offset: -3, rate: 2 }));
    await sim.run();
    expect([sim.now, process.result]).to.deep.equal([7, [10, 7000]]);
  });

  it("an invariant is checked after every event, and an action's error ends the run", async () => {
    const sim = new Simulation();
    let count = 0;
    sim.spawn("a", async (node) => {
      for (; count < 5; count++) await node.sleep(1);
      count = 0;
    });
    sim.invariant("few", () => count !== 3);
    expect(await sim.run().catch((error) => error)).to.include({
      code: "INVARIANT_VIOLATED",
      message: '"few" stopped holding at 3.000 s',
    });

    const other = new Simulation();
    other.at(1, () => expect.fail("wrong"));
    expect((await other.run().catch((error) => error)).cause.message).to.equal("wrong");
  });

  it("names a host that the platform does not have", () => {
    expect(() => setUp().sim.partition("a", "z")).to.throw('unknown host "z"');
  });
});
