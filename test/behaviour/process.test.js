import { setTimeout } from "node:timers/promises";
import { expect } from "chai";
import { GrasError } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { Simulation } from "gras-ts/sim";
import { Bytes, Marker, Num, Text, fails, logged, onBothBackends, range, rejection, sender, take } from "./harness.js";

onBothBackends("identity", ({ mode, run, solo }) => {
  it("gives the host, role, props and mode", async () => {
    const identity = async ({ host, role, props, mode }) => ({ host, role, props, mode });
    const options = { solo: { role: "worker", props: { zone: "a" } } };
    expect(await solo(identity, options)).to.deep.equal({ host: "solo", role: "worker", props: { zone: "a" }, mode });
  });

  it("numbers the processes that have one host and role", async () => {
    const ordinals = [];
    const worker = (node) => void ordinals.push(node.ordinal);
    if (mode === "real") for (const ordinal of [undefined, 1]) await runProcess(worker, { ordinal });
    else {
      const sim = new Simulation();
      for (const role of ["worker", "other", "worker"]) sim.spawn("a", role === "worker" ? worker : () => {}, { role });
      await sim.run();
    }
    expect(ordinals).to.deep.equal([0, 1]);
  });

  it("hands on the result or the error of a span", async () => {
    await solo(async (node) => {
      expect(await node.span("work", () => 7)).to.equal(7);
      await fails(
        node.span("work", () => node.receive(Num, { timeout: 0 })),
        "TIMEOUT",
      );
      await fails(
        node.span("", () => 7),
        "INVALID_ARGUMENT",
      );
      await fails(node.span("work"), "INVALID_ARGUMENT");
    });
  });

  it("gives the arguments, and the whole deployment read-only", async () => {
    const deployment = [
      { host: "a", role: "worker", args: ["1"], props: {} },
      { host: "b", role: "idle", args: [], props: { zone: "b" } },
    ];
    let seen;
    const worker = (node, args) => void (seen = { args, entries: node.deployment });
    if (mode === "real") await runProcess(worker, { ...deployment[0], deployment });
    else {
      const sim = new Simulation();
      sim.deploy({ worker, idle() {} }, deployment);
      await sim.run();
    }
    expect(seen).to.deep.equal({ args: ["1"], entries: deployment });
    for (const part of [seen.entries, seen.entries[1], seen.entries[1].args, seen.entries[1].props]) {
      expect(Object.isFrozen(part), JSON.stringify(part)).to.equal(true);
    }
  });

  it("logs on the node's clock, with the host and the role, from logLevel up", async () => {
    const roles = {
      async talker(node) {
        await node.sleep("5ms");
        node.log.info("hidden");
        node.log.child({ part: "x" }).warn({ count: 2 }, "hello %s", "you");
        return node.now();
      },
    };
    const { talker, logs } = await run(roles, { all: { logLevel: "warn" } });
    expect(logs).to.have.length(1);
    expect(logged(logs, "warn")[0]).to.include({
      host: "talker",
      role: "talker",
      msg: "hello you",
      part: "x",
      count: 2,
    });
    expect(logs[0].t).to.be.within(0.005, talker + 1e-6);
  });
});

describe("random", () => {
  const draw = (node) => range(20).map(() => node.random());
  const simulated = async ({ seed, host, role }) => {
    const sim = new Simulation({ seed });
    const process = sim.spawn(host, draw, { role });
    await sim.run();
    return process.result;
  };
  const identity = { seed: 7, host: "alpha", role: "worker" };

  it("is the same in both modes for one seed, host and role", async () => {
    const numbers = await simulated(identity);
    expect(await simulated(identity)).to.deep.equal(numbers);
    expect(await runProcess(draw, identity)).to.deep.equal(numbers);
    expect(new Set(numbers).size).to.equal(20);
    for (const number of numbers) expect(number).to.be.at.least(0).and.below(1);
  });

  it("differs with each of them", async () => {
    for (const change of [{ seed: 8 }, { host: "beta" }, { role: "boss" }]) {
      expect(await simulated({ ...identity, ...change })).to.not.deep.equal(await simulated(identity));
    }
  });
});

onBothBackends("the end of a role", ({ mode, run, solo }) => {
  it("flushes what was sent, then closes its connections", () =>
    run({
      async server(node) {
        const { from } = await node.receive(Marker);
        await fails(node.receive(Marker, { from }), "CONNECTION_LOST");
        expect((await take(node, Bytes, 4)).map(({ length }) => length)).to.deep.equal(Array(4).fill(2_000_000));
      },
      async client(node, address) {
        await node.send(address, Marker, undefined);
        for (let count = 0; count < 4; count++) await node.send(address, Bytes, new Uint8Array(2_000_000));
      },
    }));

  for (const [what, limits] of Object.entries({ "a connection": {}, room: { queueBytes: 1000 } })) {
    it(`flushes sends that were not awaited and still wait for ${what}`, async () => {
      const roles = {
        server: (node) => take(node, Num, 20),
        async client(node, address) {
          for (const number of range(20)) void node.send(address, Num, number);
        },
      };
      expect((await run(roles, { server: { limits } })).server).to.deep.equal(range(20));
    });
  }

  it("stops its timers, and never settles its pending or later calls", async () => {
    const events = [];
    const watch = (name, promise) => promise.finally(() => events.push(name)).catch(() => {});
    let ended = false;
    const { ender } = await run({
      async ender(node, address) {
        await node.send(address, Marker, undefined);
        node.every("1ms", () => ended && events.push("tick"));
        watch("serve", node.serve());
        watch("sleep", node.sleep("5ms"));
        watch("receive", node.receive(Num, { timeout: "5ms" }));
        return { node };
      },
      async server(node) {
        const { from } = await node.receive(Marker);
        await fails(node.receive(Marker, { from }), "CONNECTION_LOST");
        ended = true;
        await node.sleep("20ms");
      },
    });
    watch("later sleep", ender.node.sleep(0));
    watch("later listen", ender.node.listen(0));
    await setTimeout(10);
    expect(events).to.deep.equal([]);
  });

  it("frees its port", async () => {
    const listen = (node, [port]) => node.listen(Number(port));
    if (mode === "real") {
      await solo(async (_, __, port) => {
        for (let round = 0; round < 2; round++) expect(await runProcess(listen, { args: [`${port}`] })).to.equal(port);
      });
    } else {
      const sim = new Simulation();
      sim.spawn("alpha", listen, { args: ["4000"] });
      const second = sim.spawn("alpha", (node) => node.sleep(1).then(() => node.listen(4000)));
      await sim.run();
      expect(second.result).to.equal(4000);
    }
  });

  it("warns of messages that it never handled, by type and count", async () => {
    const { logs } = await run({
      server: (node) => take(node, Marker, 1),
      async client(node, address) {
        await node.send(address, Text, "a");
        await sender(1, 2, 3)(node, address);
      },
    });
    const warnings = logged(logs, "warn");
    expect(warnings.map(({ host }) => host)).to.deep.equal(["server"]);
    expect(warnings[0].msg)
      .to.match(/3 "num"/)
      .and.match(/1 "text"/)
      .and.not.include("marker");
  });

  it("logs nothing when it handled everything", async () => {
    const { logs } = await run({ server: (node) => take(node, [Num, Marker], 2), client: sender(1) });
    expect(logs).to.deep.equal([]);
  });

  for (const [code, thrown] of Object.entries({
    PROCESS_FAILED: new RangeError("boom"),
    TIMEOUT: new GrasError("TIMEOUT", "boom"),
  })) {
    it(`fails the process when it throws a ${thrown.name}`, async () => {
      const role = () => {
        throw thrown;
      };
      if (mode === "real") return expect(await rejection(runProcess(role))).to.equal(thrown);
      const sim = new Simulation();
      const process = sim.spawn("alpha", role);
      const error = await fails(sim.run(), code);
      expect(error.cause).to.equal(thrown);
      expect(error.message).to.include("alpha").and.include("boom");
      expect(process.error).to.equal(thrown);
    });
  }
});
