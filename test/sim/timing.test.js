import { expect } from "chai";
import { message, t } from "gras-ts";
import { PlatformBuilder, Simulation } from "gras-ts/sim";

const Item = message("item", t.int32);
const Blob = message("blob", t.bytes);
const LATENCY = 0.1;
const BANDWIDTH = 1e6;

/** Hosts "a" and "c" each have a link of their own to "b". Resolves to what the receiver on "b" returns. */
async function exchange(senders, receiver) {
  const builder = new PlatformBuilder().host("b", { speed: 1e9 });
  for (const host of ["a", "c"]) {
    builder.host(host, { speed: 1e9 }).link(host + "b", { bandwidth: BANDWIDTH, latency: LATENCY });
    builder.route(host, "b", [host + "b"]);
  }
  const config = { "network/model": "CM02", "network/crosstraffic": false };
  const sim = new Simulation({ platform: builder.build(), config });
  for (const [host, sender] of Object.entries(senders)) sim.spawn(host, sender);
  const process = sim.spawn("b", async (node) => {
    await node.listen(1);
    return receiver(node);
  });
  await sim.run();
  return process.result;
}

async function arrivals(node, count) {
  const seen = [];
  while (seen.length < count) seen.push([(await node.receive(Item)).payload, Number(node.now().toFixed(9))]);
  return seen;
}

async function handled(node, count) {
  const seen = [];
  node.on(Item, (item) => seen.push([item, Number(node.now().toFixed(9))]));
  await node.serve({ until: () => seen.length === count });
  return seen;
}

describe("simulated time", () => {
  it("is that of the docs' worked transfer, between any two hosts of a mesh", async () => {
    const platform = new PlatformBuilder().mesh(["a", "b", "c"], { bandwidth: "10MBps", latency: "10ms" }).build();
    for (const [from, to] of ["ab", "ca", "bc"]) {
      const sim = new Simulation({ platform });
      sim.spawn(from, (node) => node.deliver(`${to}:1`, Item, 0, { simulatedBytes: 1e6 }));
      sim.spawn(to, (node) => node.listen(1).then(() => node.receive(Item)));
      await sim.run();
      expect(sim.now).to.be.closeTo(0.238347, 1e-6);
    }
  });

  it("charges a message's real size", async () => {
    const end = await exchange({ a: (node) => node.send("b:1", Blob, new Uint8Array(1e6)) }, async (node) => {
      await node.receive(Blob);
      return node.now();
    });
    const frameHeader = 11;
    const binHeader = 5;
    expect(end).to.be.closeTo(LATENCY + (1e6 + frameHeader + binHeader) / BANDWIDTH, 1e-9);
  });

  for (const [verb, take] of [
    ["send", arrivals],
    ["send", handled],
    ["deliver", handled],
  ]) {
    it(`costs one latency for a burst of 1,000 (${verb}, ${take.name})`, async () => {
      const burst = (node) =>
        Promise.all(Array.from({ length: 1000 }, (_, i) => node[verb]("b:1", Item, i, { simulatedBytes: 10 })));
      const seen = await exchange({ a: burst }, (node) => take(node, 1000));
      expect(seen.map(([item]) => item)).to.deep.equal([...Array(1000).keys()]);
      expect(seen.at(-1)[1]).to.be.closeTo(LATENCY + 10_000 / BANDWIDTH, 1e-9);
    });
  }

  for (const take of [arrivals, handled]) {
    for (const verb of ["send", "deliver"]) {
      it(`never lets a small message overtake a large ${verb} (${take.name})`, async () => {
        const sender = (node) =>
          Promise.all([
            node[verb]("b:1", Item, 1, { simulatedBytes: 2e6 }),
            node.send("b:1", Item, 2, { simulatedBytes: 1000 }),
          ]);
        expect(await exchange({ a: sender }, (node) => take(node, 2))).to.deep.equal([
          [1, 2.1],
          [2, 2.101],
        ]);
      });
    }

    it(`does not hold up another connection behind a slow deliver (${take.name})`, async () => {
      const senders = {
        a: (node) => node.deliver("b:1", Item, 1, { simulatedBytes: 5e6 }),
        c: (node) => node.send("b:1", Item, 2, { simulatedBytes: 0 }),
      };
      expect(await exchange(senders, (node) => take(node, 2))).to.deep.equal([
        [2, 0.1],
        [1, 5.1],
      ]);
    });
  }

  it("starts a deliver when the receiver waits, and resumes both when it ends", async () => {
    let senderEnd;
    const sender = async (node) => {
      await node.deliver("b:1", Item, 1, { simulatedBytes: 1e6 });
      senderEnd = node.now();
    };
    const seen = await exchange({ a: sender }, async (node) => {
      await node.sleep(10);
      return arrivals(node, 1);
    });
    expect(seen).to.deep.equal([[1, 11.1]]);
    expect(senderEnd).to.be.closeTo(11.1, 1e-9);
  });

  it("loses nothing, not even time, when a receive gives up in the middle of a transfer", async () => {
    const seen = await exchange(
      { a: (node) => node.deliver("b:1", Item, 1, { simulatedBytes: 1e6 }) },
      async (node) => {
        const code = await node.receive(Item, { timeout: 0.5 }).catch((error) => error.code);
        return [code, ...(await arrivals(node, 1))];
      },
    );
    expect(seen).to.deep.equal(["TIMEOUT", [1, 1.1]]);
  });
});
