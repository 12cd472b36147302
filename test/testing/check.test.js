import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { message, t } from "gras-ts";
import { Simulation } from "gras-ts/sim";
import { CheckFailure, check } from "gras-ts/testing";
import { failureOf, withSeed } from "./failure-of.js";
import { bugs } from "./planted-bugs.js";

const Note = message("note", t.int32);
const ALL_BUT_KILL = ["partition", "one-way", "hold", "disconnect", "slow", "crash", "pause", "skew"];

/** Three hosts that tell each other numbers for ten seconds, whatever happens. */
async function chatter(sim) {
  for (const host of ["a", "b", "c"]) {
    sim.spawn(host, async (node) => {
      node.on(Note, (value, from) => node.log.info(`${value} from ${from.host} at ${Date.now()}`));
      node.every(1, () => {
        const to = `${"abc"[Math.floor(Math.random() * 3)]}:1`;
        node.send(to, Note, Math.floor(node.random() * 100)).catch((error) => node.log.info(error.code));
      });
      await node.listen(1);
      await node.serve();
    });
  }
  await sim.run({ until: 10 });
}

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

      it("is gone from the corrected program", async () => {
        expect(await check(scenario(true), { runs: 1000, faults })).to.deep.equal({ runs: 1000 });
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

  it("gives identical logs for 1,000 seeds run twice, under every fault", async () => {
    const search = async () => {
      const logs = new Map();
      const scenario = async (sim) => {
        await chatter(sim);
        logs.set(sim.seed, JSON.stringify(sim.logs));
      };
      await check(scenario, { runs: 1000, faults: [...ALL_BUT_KILL, "kill"] });
      return [...logs.values()];
    };
    const first = await search();
    expect(new Set(first).size).to.equal(1000);
    expect(await search()).to.deep.equal(first);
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
});
