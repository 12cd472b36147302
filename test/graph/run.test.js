import { expect } from "chai";
import { t } from "gras-ts";
import { graphApp, simulateGraph, task } from "gras-ts/graph";
import { Simulation } from "gras-ts/sim";
import { check, inBothModes } from "gras-ts/testing";
import { only, readOne, useFiles } from "../trace/traces.js";
import { checksums, deploymentOf } from "./checksums.js";
import { failureOf } from "./failure-of.js";

async function run(graph, options, sim = new Simulation(), deployment = deploymentOf(["a", "b"])) {
  const [coordinator] = sim.deploy(graphApp(graph, options), deployment);
  await sim.run();
  return coordinator.result;
}

/** Each step takes a second, adds 1 to the one before, and notes where it ran. */
function chain(hosts, notes) {
  const tasks = [];
  for (const [index, host] of hosts.entries()) {
    const inputs = index === 0 ? {} : { n: tasks.at(-1).outputs.n };
    const run = ({ n = 0 }, node) => notes.push(`${index}@${node.host}`) && { n: n + 1 };
    tasks.push(task({ id: `s${index}`, host, flops: 1e9, inputs, outputs: { n: t.int32 }, run }));
  }
  return { tasks };
}

describe("graphApp", () => {
  const fileWith = useFiles();

  it("runs each task once, in both modes", () =>
    inBothModes(async (testbed) => {
      const { graph, results, runs } = checksums({ size: 20, width: 5 });
      expect(await run(graph, {}, testbed, deploymentOf(["a", "a", "b"], {}))).to.deep.equal(results);
      expect(runs).to.have.members(graph.tasks.map(({ id }) => id));
    }));

  it("gives each task a copy of its inputs", async () => {
    const List = t.array(t.int32);
    const source = task({ id: "source", outputs: { list: List }, run: () => ({ list: [1, 2] }) });
    const popper = (id) =>
      task({ id, inputs: source.outputs, outputs: { n: t.int32 }, run: ({ list }) => ({ n: list.pop() }) });
    const results = await run({ tasks: [source, popper("p"), popper("q")] }, {}, undefined, deploymentOf(["a"]));
    expect(results).to.deep.equal({ p: { n: 2 }, q: { n: 2 } });
  });

  it("keeps an output as it was when its task returned it", async () => {
    const [bytes, list] = [new Uint8Array(1), []];
    const outputs = { bytes: t.bytes, list: t.array(t.int32) };
    const fill = (n) => (bytes[0] = list[0] = n) && { bytes, list };
    const makers = [() => fill(1), async () => fill(2), () => fill(3)].map((run, index) =>
      task({ id: `m${index}`, flops: 1e9, outputs, run }),
    );
    const inputs = { all: makers.flatMap((maker) => Object.values(maker.outputs)) };
    const join = task({ id: "join", inputs, outputs: { text: t.string }, run: ({ all }) => ({ text: all.join() }) });
    expect(await run({ tasks: [...makers, join] })).to.deep.equal({ join: { text: "1,1,2,2,3,3" } });
  });

  it("moves data from worker to worker, and traces tasks by name", async () => {
    const trace = fileWith();
    await run(chain(["a", "b"], []), {}, new Simulation({ trace }));
    const read = await readOne(trace);
    const fetched = only(read, "send").filter(({ type, kind }) => type.startsWith("fetch n") && kind === "reply");
    expect(fetched.map(({ p, to }) => `${p} ${to}`)).to.deep.equal(["worker@a worker@b", "worker@b coordinator@boss"]);
    const spans = only(read, "state").filter(({ state }) => state === "span");
    expect(spans.map(({ p, detail }) => `${p} ${detail}`)).to.deep.equal(["worker@a s0", "worker@b s1"]);
  });

  it("charges the flops and bytes of a graph that has no functions", async () => {
    const tasks = [
      { id: "x", flops: 1e9, host: "a" },
      { id: "y", flops: 2e9, host: "b" },
    ];
    const [graph, sim] = [{ tasks, edges: [{ from: "x", to: "y", bytes: 1e9 }] }, new Simulation()];
    await run(graph, {}, sim);
    const { makespan } = await simulateGraph(graph);
    expect(sim.now - makespan).to.be.within(0, 0.05);
  });

  it("follows a plan, its order, and a function", async () => {
    const notes = [];
    const tasks = ["x", "y", "z"].map((id) => task({ id, flops: 1e9, run: (_, { host }) => notes.push(id + host) }));
    const plan = [
      { id: "x", host: "b", after: "z" },
      { id: "y", host: "b", after: "x" },
      { id: "z", host: "b" },
    ];
    await run({ tasks }, { scheduler: plan });
    expect(notes.splice(0)).to.deep.equal(["zb", "xb", "yb"]);
    await run({ tasks }, { scheduler: (_, { load }) => (load("a") === 0 ? "a" : undefined) });
    expect(notes).to.deep.equal(["xa", "ya", "za"]);
  });

  it("makes again only what is lost and still needed", async () => {
    for (const [crashAt, expected] of [
      [0.5, ["0@a", "0@b", "1@b", "2@b", "3@b"]],
      // The output of 2 is lost, and so are those that it came from, which had been released.
      [3.5, ["0@a", "1@b", "2@a", "3@a", "0@b", "1@b", "2@b", "3@b"]],
    ]) {
      const [notes, sim] = [[], new Simulation()];
      sim.at(crashAt, () => sim.crash("a"));
      expect(await run(chain(["a", "b", "a", "a"], notes), {}, sim)).to.deep.equal({ s3: { n: 4 } });
      expect(notes).to.deep.equal(expected);
    }
    const [notes, sim] = [[], new Simulation()];
    sim.at(2.5, () => sim.crash("a"));
    await run(chain(["a", "b", "b"], notes), {}, sim);
    expect(notes).to.deep.equal(["0@a", "1@b", "2@b"]);
  });

  it("does not wait to fetch from a worker that has died", async () => {
    const sim = new Simulation();
    sim.hold("a", "b");
    sim.at(1.5, () => sim.crash("a"));
    await run(chain(["a", "b"], []), {}, sim);
    expect(sim.now).to.be.below(4);
  });

  it("gives the right results under crashes and partitions", () =>
    check(
      async (sim) => {
        const { graph, results } = checksums({ size: 12, width: 4 });
        expect(await run(graph, {}, sim, deploymentOf(["a", "b", "c"]))).to.deep.equal(results);
      },
      { runs: 15, faults: ["crash", "partition", "disconnect"] },
    ));

  const failing = (run) => ({ tasks: [task({ id: "x", outputs: { n: t.int32 }, run })] });
  const wrongInput = failing(() => ({ n: "one" }));
  wrongInput.tasks.push(task({ id: "y", inputs: wrongInput.tasks[0].outputs, run() {} }));
  for (const [graph, message] of [
    [failing(() => JSON.parse("{")), /^TASK_FAILED: .*task "x" failed on a: .*JSON/],
    [failing(() => 1), /^TASK_FAILED: .*its result has no "n". Return { n }/],
    [failing(() => ({ n: 0.5 })), /^TASK_FAILED: .*task "x" failed on a: its output "n" does not fit: .*int32/],
    [wrongInput, /^TASK_FAILED: .*task "x" failed on a: its output "n" does not fit: .*int32/],
    [chain(["z"], []), /^UNKNOWN_HOST: .*task "s0" is for the host "z", which has no worker/],
  ]) {
    it(`fails with ${message}`, async () => expect(await failureOf(run(graph))).to.match(message));
  }

  it("refuses a wrong option before anything runs", () => {
    for (const [name, value] of Object.entries({ costs: { compute: () => 1 }, port: "4000", attempts: 0, done: 1 })) {
      expect(() => graphApp({ tasks: [] }, { [name]: value })).to.throw(`${name}: expected`);
    }
  });

  it("names an output that is too large for a message", async () => {
    const big = task({ id: "x", outputs: { n: t.bytes }, run: () => ({ n: new Uint8Array(2000) }) });
    const failureWith = (...tasks) =>
      failureOf(run({ tasks }, {}, new Simulation({ limits: { maxMessageBytes: 1000 } })));
    expect(await failureWith(big)).to.match(/^TASK_FAILED: .*task "x" cannot send its output "n": .*maxMessageBytes/);
    expect(await failureWith(big, task({ id: "y", inputs: big.outputs, run() {} }))).to.match(
      /^TASK_FAILED: .*cannot fetch the output "n" of task "x": .*maxMessageBytes/,
    );
  });

  it("gives up on a task that keeps losing its worker, and when no worker is left", async () => {
    const [flaky, doomed] = [new Simulation(), new Simulation()];
    for (const time of [0.5, 1, 1.5]) flaky.at(time, () => flaky.restart("a"));
    doomed.at(0.5, () => doomed.crash("a"));
    const runIn = (sim) =>
      failureOf(run(chain(["a"], []), { attempts: 3, patience: "1min" }, sim, deploymentOf(["a"])));
    expect(await runIn(flaky)).to.match(/^TASK_FAILED: .*task "s0" lost its worker or its inputs 3 times/);
    expect(await runIn(doomed)).to.match(/^TIMEOUT: .*no worker could be reached for 1min/);
  });

  it("gives up on a scheduler that waits for a host which stays lost", async () => {
    const sim = new Simulation();
    sim.at(0.5, () => sim.crash("a"));
    const scheduler = (_, { hosts }) => hosts.find((host) => host === "a");
    expect(await failureOf(run(chain([undefined], []), { scheduler, patience: "1min" }, sim))).to.match(
      /^TIMEOUT: .*the scheduler chose none of the workers that are left for 1min/,
    );
  });

  it("takes workers as arguments, and refuses one with another graph", async () => {
    const sim = new Simulation();
    sim.spawn("a", graphApp(chain(["a", "a"], [])).worker, { daemon: true, props: { port: "5000" } });
    sim.spawn("boss", graphApp(chain(["a"], [])).coordinator, { args: ["a:5000"] });
    expect(await failureOf(sim.run())).to.match(/^INVALID_GRAPH: .*the worker at a:5000 has another graph/);
  });
});
