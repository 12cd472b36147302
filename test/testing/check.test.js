import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { Simulation } from "gras-ts/sim";
import { CheckFailure, check } from "gras-ts/testing";
import { ALL_BUT_KILL, chatter, Note } from "./chatter.js";
import { failureOf, withSeed } from "./failure-of.js";
import { bugs } from "./planted-bugs.js";

describe("check", () => {
  for (const [name, { scenario, faults }] of Object.entries(bugs)) {
    describe(name, () => {
      it("passes a plain run", () => scenario(false)(new Simulation()));

      it("is found within 1,000 runs, and shrinks to three faults and reorderings or fewer", async () => {
        const error = await failureOf(check(scenario(false), { runs: 1000, faults }));
        expect(error).to.be.instanceOf(CheckFailure).and.include({ code: "CHECK_FAILED" });
        expect(error.faults.length + error.reorderings.length, error.message).to.be.within(1, 3);
        expect(error.message).to.include(error.timeline).and.include(`GRAS_SEED=${error.seed}`);
      });
    });
  }

  it("replays a failure identically in a new OS process", async () => {
    const name = "a retry applied twice";
    const { scenario, faults } = bugs[name];
    const error = await failureOf(check(scenario(false), { runs: 1000, faults }));
    const env = { ...process.env, GRAS_SEED: String(error.seed) };
    const child = await promisify(execFile)(process.execPath, [join(import.meta.dirname, "replay-child.js"), name], {
      env,
    });
    expect(child.stdout).to.equal(error.message.replace(/^Run \d+/, "Run 1"));
  });

  it("runs only the seed in GRAS_SEED", async () => {
    const seeds = new Set();
    const result = await withSeed(77, () => check((sim) => (seeds.add(sim.seed), chatter(sim))));
    expect([result, [...seeds]]).to.deep.equal([{ runs: 1 }, [77]]);
  });

  it("stops its faults in time for the system to recover", async () => {
    const scenario = async (sim) => {
      await chatter(sim);
      const lateSenders = sim.logs.filter(({ t: time, msg }) => time > 8 && /CONNECTION_LOST|TIMEOUT|killed/.test(msg));
      expect(lateSenders).to.deep.equal([]);
      expect(sim.processes.map(({ state }) => state)).to.deep.equal(["running", "running", "running"]);
    };
    await check(scenario, { runs: 300, faults: ALL_BUT_KILL });
  });

  it("varies the order of simultaneous events", async () => {
    const orders = new Set();
    await check(async (sim) => {
      let order = "";
      for (const host of "abc") sim.spawn(host, (node) => node.sleep(1).then(() => (order += host)));
      await sim.run();
      orders.add(order);
    });
    expect(orders.size).to.equal(6);
  });

  it("exposes state that outlives a run, at the first event that differs", async () => {
    let leaked = 0;
    const error = await failureOf(
      check(async (sim) => {
        sim.spawn("a", (node) => (node.log.info("same"), node.log.info(`leak ${leaked++}`)));
        await sim.run();
      }),
    );
    expect(error.code).to.equal("NONDETERMINISM");
    expect(error.message).to.match(/at event 3:\n {2}first: .*leak \d.*\n {2}second: .*leak \d/);
  });

  it("fails a run that would never end, with its seed and what each process was doing", async () => {
    const scenario = async (sim) => {
      sim.spawn("a", async function poller(node) {
        for (;;) await node.sleep(1);
      });
      sim.spawn("b", (node) => node.receive(Note), { role: "waiter" });
      await sim.run();
    };
    const error = await failureOf(check(scenario, { seed: 5, maxEvents: 50_000 }));
    expect([error.seed, error.cause.code]).to.deep.equal([5, "RUN_LIMIT"]);
    expect(error.message)
      .to.match(/poller@a +waits in sleep\(1\)/)
      .and.match(/waiter@b +waits in receive\("note"\)/);
  });

  it("carries the seed of a rejection that nothing awaited", async () => {
    const scenario = async (sim) => {
      sim.spawn("a", (node) => void Promise.reject(new Error(`dropped by ${node.host}`)));
      await sim.run();
    };
    expect(await failureOf(check(scenario, { seed: 9 })))
      .to.include({ seed: 9 })
      .and.have.property("message")
      .that.includes("dropped by a");
  });

  it("refuses a scenario that never runs, and a fault that it does not know", async () => {
    expect((await failureOf(check((sim) => void sim.spawn("a", () => 1)))).message).to.include("must await sim.run()");
    expect((await failureOf(check(chatter, { faults: ["meteor"] }))).code).to.equal("INVALID_ARGUMENT");
  });

  it("refuses one host in place of a list, and a crash with no end, and does not blame the scenario", async () => {
    const scenario = (sim) => (sim.spawn("a", (node) => node.sleep(0.1)), sim.run());
    for (const [name, value] of Object.entries({ hosts: "a", maxDuration: Infinity })) {
      const error = await failureOf(check(scenario, { faults: { kinds: ["crash"], [name]: value } }));
      expect([error.code, error.message.split(":")[0]]).to.deep.equal(["INVALID_ARGUMENT", `faults.${name}`]);
    }
  });
});
