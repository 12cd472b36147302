import { expect } from "chai";
import { message, t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { parsePlatform } from "#model";

const Item = message("item", t.int32);

/** Hosts "a" and "b" on a link of 1 MB/s, with a state profile on host "b" or on the link. */
async function simulate(kind, profile, periodicity = -1) {
  const platform = await parsePlatform(`<platform version="4.1"><zone id="z" routing="Full">
    <host id="a" speed="1Gf"/><host id="b" speed="1Gf"/>
    <link id="l" bandwidth="1MBps" latency="0"/>
    <route src="a" dst="b"><link_ctn id="l"/></route>
    <trace id="state" periodicity="${periodicity}">${profile.join("\n")}</trace>
    <trace_connect kind="${kind}_AVAIL" trace="state" element="${kind === "HOST" ? "b" : "l"}"/>
  </zone></platform>`);
  return new Simulation({ platform, config: { "network/model": "CM02", "network/crosstraffic": false } });
}

async function sink(node) {
  await node.listen(1);
  for (;;) await node.receive(Item);
}

const outcome = (node, promise) =>
  promise.then(
    () => ["ok", node.now()],
    (error) => [error.code, node.now()],
  );

describe("a host that goes off", () => {
  const activities = {
    sleeping: (node) => node.sleep(100),
    computing: (node) => node.compute(1e12),
    receiving: (node) => node.receive(Item),
    connecting: (node) => node.connect("a:9"),
    sending: (node) => node.deliver("a:1", Item, 1, { simulatedBytes: 1e9 }),
  };
  for (const [name, activity] of Object.entries(activities)) {
    it(`kills a process that is ${name}, and runs no more of it`, async () => {
      const sim = await simulate("HOST", ["2 0"]);
      let ranOn = false;
      sim.spawn("a", sink, { daemon: true });
      const victim = sim.spawn("b", (node) => activity(node).finally(() => (ranOn = true)));
      await sim.run();
      expect([victim.state, ranOn, sim.now]).to.deep.equal(["killed", false, 2]);
    });
  }

  it("fails the transfers to it", async () => {
    const sim = await simulate("HOST", ["2 0"]);
    sim.spawn("b", sink);
    const sender = sim.spawn("a", (node) => outcome(node, node.deliver("b:1", Item, 1, { simulatedBytes: 1e9 })));
    await sim.run();
    expect(sender.result).to.deep.equal(["CONNECTION_LOST", 2]);
  });

  it("brings back only what is marked to restart, with its port free and its settings kept", async () => {
    const sim = await simulate("HOST", ["2 0", "5 1"]);
    const starts = [];
    const server = (node, [name]) => {
      starts.push([name, node.now()]);
      return sink(node);
    };
    sim.spawn("b", server, { args: ["phoenix"], restart: true, daemon: true });
    sim.spawn("b", (node) => (starts.push(["mortal", node.now()]), node.sleep(100)));
    const client = sim.spawn("a", (node) => outcome(node, node.deliver("b:1", Item, 1, { simulatedBytes: 0 })), {
      startTime: 3,
    });
    await sim.run();
    expect(starts).to.deep.equal([
      ["phoenix", 0],
      ["mortal", 0],
      ["phoenix", 5],
    ]);
    expect(client.result).to.deep.equal(["ok", 5]);
  });

  it("is waited for if it will come back, and not otherwise", async () => {
    for (const [profile, state, end] of [
      [["2 0", "5 1"], "done", 8],
      [["2 0"], "killed", 2],
    ]) {
      const sim = await simulate("HOST", profile);
      const process = sim.spawn("b", (node) => node.sleep(3), { restart: true });
      await sim.run();
      expect([process.state, sim.now]).to.deep.equal([state, end]);
    }
  });

  it("starts nothing while it is off, and says so", async () => {
    const sim = await simulate("HOST", ["0 0"]);
    const process = sim.spawn("b", () => expect.fail("it ran"));
    await sim.run();
    expect([process.state, sim.logs[0].msg]).to.deep.equal(["killed", "did not start: its host is off"]);
  });
});

describe("a link that goes off", () => {
  it("breaks a transfer at once, and the address works again once it is back", async () => {
    const sim = await simulate("LINK", ["2 0", "5 1"]);
    sim.spawn("b", sink, { daemon: true });
    const sender = sim.spawn("a", async (node) => {
      const transfer = () => outcome(node, node.deliver("b:1", Item, 1, { simulatedBytes: 3e6 }));
      return [await transfer(), await transfer()];
    });
    await sim.run();
    expect(sender.result).to.deep.equal([
      ["CONNECTION_LOST", 2],
      ["ok", 8],
    ]);
  });

  const idleCases = [
    ["spares a connection that is idle through a short outage", ["2 0", "5 1"], 10, ["ok", 10]],
    ["breaks an idle connection when it is used", ["2 0", "5 1"], 3, ["CONNECTION_LOST", 3]],
    ["breaks an idle connection after the silence", ["2 0", "23 1"], 30, ["CONNECTION_LOST", 30]],
  ];
  for (const [title, profile, useAt, expected] of idleCases) {
    it(title, async () => {
      const sim = await simulate("LINK", profile);
      sim.spawn("b", sink, { daemon: true });
      const sender = sim.spawn("a", async (node) => {
        const peer = await node.connect("b:1");
        await node.sleep(useAt);
        return outcome(node, node.deliver(peer, Item, 1, { simulatedBytes: 0 }));
      });
      await sim.run();
      expect(sender.result).to.deep.equal(expected);
    });
  }

  it("does not hide a deadlock by flapping for ever", async () => {
    const sim = await simulate("LINK", ["1 0", "2 1"], 3);
    sim.spawn("b", sink);
    expect(await sim.run().catch((error) => error.code)).to.equal("DEADLOCK");
  });
});
