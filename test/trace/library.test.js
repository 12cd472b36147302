import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { message, t } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { PlatformBuilder, Simulation } from "gras-ts/sim";
import { check, explore } from "gras-ts/testing";
import { failureOf } from "../testing/failure-of.js";
import { bugs } from "../testing/planted-bugs.js";
import { expectPaired, linesOf, only, readOne, useFiles } from "./traces.js";

const Note = message("note", t.int32);
const fileWith = useFiles();

/** Three hosts that compute and gossip at random, through a crash and a restart. */
async function gossip(options) {
  const sim = new Simulation(options);
  async function peer(node) {
    node.on(Note, async (value, from) => {
      await node.compute(1e7 * Math.random());
      node.log.info(`${value} from ${from.host} at ${performance.now()}`);
    });
    node.every(0.01, () => {
      node.send(`${"abc"[Math.floor(node.random() * 3)]}:1`, Note, 1).catch((error) => node.log.info(error.code));
    });
    await node.listen(1);
    await node.serve();
  }
  for (const host of "abc") sim.spawn(host, peer);
  await sim.run({ until: 1 });
  sim.crash("b");
  sim.at(1.5, () => sim.restart("b"));
  await sim.run({ until: 3 });
  return sim;
}

describe("a traced simulation", () => {
  it("is the same run as an untraced one", async () => {
    for (let seed = 1; seed <= 5; seed++) {
      const [plain, traced] = [await gossip({ seed }), await gossip({ seed, trace: fileWith() })];
      expect(plain.logs).to.have.length.above(500);
      expect(traced.logs).to.deep.equal(plain.logs);
      expect(Simulation.worldOf(traced).kernel.fired).to.equal(Simulation.worldOf(plain).kernel.fired);
    }
  });

  it("writes the same bytes for the same seed", async () => {
    const files = [fileWith(), fileWith()];
    for (const trace of files) await gossip({ trace });
    expect(linesOf(files[0])).to.deep.equal(linesOf(files[1]));
  });

  it("follows several runs, a fault between them, and a restart", async () => {
    const file = fileWith();
    const listeners = process.listenerCount("exit");
    await gossip({ trace: file });
    const trace = await readOne(file);
    expect(trace.complete).to.equal(true);
    expect(expectPaired(trace)).to.be.above(500);
    expect(only(trace, "fault").map(({ t }) => t)).to.deep.equal([1, 1.5]);
    const lives = trace.events.filter(({ p, e }) => p === "peer@b" && (e === "start" || e === "end"));
    expect(lives.map(({ e, t }) => `${e} ${t}`)).to.deep.equal(["start 0", "end 1", "start 1.5"]);
    expect(process.listenerCount("exit")).to.equal(listeners);
  });

  it("shows a span as one state, whatever happens in it", async () => {
    const file = fileWith();
    const sim = new Simulation({ trace: file });
    sim.spawn("a", async (node) => {
      await node.span("outer", async () => {
        await node.sleep(1);
        await node.compute(1e6);
        await node.span("inner", () => node.sleep(1));
        await node.sleep(1);
      });
      await node.compute(1e6);
    });
    await sim.run();
    const states = only(await readOne(file), "state").map(({ state, detail }) => detail ?? state);
    expect(states.slice(0, 4)).to.deep.equal(["outer", "inner", "outer", "computing"]);
  });

  it("names the process that a fault strikes alone", async () => {
    const file = fileWith();
    const sim = new Simulation({ trace: file });
    const [, second] = [1, 2].map(() => sim.spawn("a", (node) => node.sleep(3), { role: "idle" }));
    sim.at(1, () => sim.pause(second));
    sim.at(2, () => sim.resume("a"));
    await sim.run();
    expect(only(await readOne(file), "fault").map(({ process }) => process)).to.deep.equal(["idle@a#2", undefined]);
  });

  it("leaves out states that take no time, but not handlers", async () => {
    const file = fileWith();
    const sim = new Simulation({ trace: file });
    sim.spawn("a", async (node) => {
      node.every(2, () => undefined);
      await node.sleep(1);
      await node.serve();
    });
    await sim.run({ until: 3 });
    const states = only(await readOne(file), "state").map(({ t, state }) => `${t} ${state}`);
    expect(states).to.deep.equal(["0 waiting", "1 waiting", "2 handling", "2 waiting"]);
  });

  for (const [code, options, arrange] of [
    ["DEADLOCK", {}, (sim) => sim.spawn("b", (node) => node.receive(Note))],
    ["INVARIANT_VIOLATED", {}, (sim) => sim.invariant("early", () => sim.now < 1)],
    ["RUN_LIMIT", { maxEvents: 1 }, () => undefined],
    ["PROCESS_FAILED", {}, (sim) => sim.at(1, () => expect.fail("no"))],
  ]) {
    it(`says why it failed with ${code}`, async () => {
      const file = fileWith();
      const sim = new Simulation({ ...options, trace: file });
      sim.spawn("a", (node) => node.sleep(2));
      arrange(sim);
      const { message: text } = await failureOf(sim.run());
      expect(only(await readOne(file), "failure")).to.deep.equal([{ t: sim.now, e: "failure", code, text }]);
    });
  }

  it("closes the file when the run fails, and shortens a huge line", async () => {
    const file = fileWith();
    const sim = new Simulation({ trace: file });
    sim.spawn("a", (node) => {
      node.log.info({ big: "y".repeat(1e6) }, "x".repeat(1e6));
      throw new Error("boom");
    });
    expect((await failureOf(sim.run())).message).to.include("boom");
    const trace = await readOne(file);
    expect(trace.complete).to.equal(true);
    expect(only(trace, "log")[0].msg).to.equal(`${"x".repeat(4095)}…`);
    expect(only(trace, "end")[0]).to.include({ how: "failed", error: "boom" });
  });
});

describe("load in a trace", () => {
  function stepsOf({ loads }, name) {
    const { times, values } = loads.find(({ resource }) => resource === name);
    return Array.from(times, (t, index) => ({ t, value: values[index] }));
  }
  const loadsOf = (trace, name) => stepsOf(trace, name).map(({ t, value }) => [Number(t.toFixed(6)), value]);

  it("is the share of a host's cores in use, told only when it changes", async () => {
    const builder = new PlatformBuilder();
    builder.host("a", { speed: 100, cores: 2 });
    const file = fileWith();
    const sim = new Simulation({ platform: builder.build(), trace: file });
    for (const flops of [100, 100, 300]) sim.spawn("a", (node) => node.compute(flops));
    sim.spawn("a", (node) => node.compute(1e9), { startTime: 5, killTime: 6 });
    await sim.run();
    const trace = await readOne(file);
    expect(trace.loads[0]).to.include({ kind: "cpu" });
    expect(loadsOf(trace, "a").join(" ")).to.equal("0,1 1.5,0.5 3.5,0 5,0.5 6,0");
  });

  it("adds up, on a link, to the bytes that crossed it", async () => {
    const file = fileWith();
    await gossip({ trace: file, config: { "network/model": "CM02", "network/crosstraffic": false } });
    const trace = await readOne(file);
    const steps = stepsOf(trace, "a_link_UP");
    const busySeconds = steps
      .slice(1)
      .reduce((sum, { t }, index) => sum + (t - steps[index].t) * steps[index].value, 0);
    const arrived = new Set(only(trace, "arrive").map(({ id }) => id));
    const sent = only(trace, "send").filter(({ p, to, id }) => p === "peer@a" && to !== p && arrived.has(id));
    expect(busySeconds * 125e6).to.be.closeTo(
      sent.reduce((sum, { bytes }) => sum + bytes, 0),
      1,
    );
    expect(steps.every(({ value }, index) => value !== steps[index - 1]?.value)).to.equal(true);
  });
});

describe("the trace option", () => {
  const starts = {
    Simulation: async (trace) => new Simulation({ trace }).run(),
    runProcess: (trace) => runProcess(() => 1, { trace }),
    check: (trace) => check(() => expect.fail("it ran"), { trace }),
    explore: (trace) => explore(() => expect.fail("it ran"), { trace }),
  };
  for (const [name, start] of Object.entries(starts)) {
    it(`of ${name} refuses a bad file at the start, and replaces only a trace`, async () => {
      const source = fileWith("export default 1;");
      const link = join(dirname(source), "link");
      symlinkSync(source, link);
      for (const file of [source, link, dirname(source), join(source, "below"), join(fileWith(), "below")]) {
        expect(await failureOf(start(file)), file).to.include({ code: "FILE_ERROR" });
      }
      for (const value of ["", 1, true, null])
        expect(await failureOf(start(value))).to.include({ code: "INVALID_ARGUMENT" });
      expect(readFileSync(source, "utf8")).to.equal("export default 1;");
    });
  }

  it("of runProcess records the process, over an older trace", async () => {
    const file = fileWith();
    await gossip({ trace: file });
    expect(await runProcess(() => 7, { trace: file, host: "here", role: "one" })).to.equal(7);
    const trace = await readOne(file);
    expect(trace).to.include({ mode: "real", complete: true });
    expect(trace.events.map(({ p, e }) => `${p} ${e}`)).to.deep.equal(["one@here start", "one@here end"]);
  });

  for (const search of [check, explore]) {
    it(`of ${search.name} records a scenario's assertion, and when it failed`, async () => {
      const file = fileWith();
      async function scenario(sim) {
        sim.spawn("a", (node) => node.sleep(9));
        await sim.run({ until: 5 });
        expect.fail("no leader");
      }
      await failureOf(search(scenario, { trace: file }));
      const failure = { t: 5, e: "failure", code: "AssertionError", text: "no leader" };
      expect(only(await readOne(file), "failure")).to.deep.equal([failure]);
    });

    it(`of ${search.name} saves a failure as saveTrace does, and nothing otherwise`, async () => {
      const { scenario } = bugs["a lost update"];
      const [saved, again] = [fileWith(), fileWith()];
      await search(scenario(true), { trace: saved, runs: 2, maxRuns: 2 });
      expect(existsSync(saved)).to.equal(false);
      (await failureOf(search(scenario(false), { trace: saved, runs: 1000 }))).saveTrace(again);
      expect(linesOf(again)).to.deep.equal(linesOf(saved));
      const trace = await readOne(saved);
      expect(trace.complete).to.equal(true);
      expect(expectPaired(trace)).to.be.above(0);
    });
  }
});
