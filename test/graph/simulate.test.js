import { join } from "node:path";
import { expect } from "chai";
import { t } from "gras-ts";
import { simulateGraph, task } from "gras-ts/graph";
import { loadPlatform } from "gras-ts/sim";
import { useFolders } from "../cli/gras.js";
import { only, readOne, useFiles } from "../trace/traces.js";
import { expectTimes, readJson } from "./expect-times.js";
import { failureOf } from "./failure-of.js";

/** An edge of 0 bytes on the default LAN. */
const LATENCY = 13.01 * 100e-6;

const on = (host, id, seconds = 1) => ({ id, flops: seconds * 1e9, host });
const timesOf = ({ tasks }) => Object.fromEntries(tasks.map(({ id, start, end }) => [id, [start, end]]));

describe("simulateGraph", () => {
  const folderWith = useFolders();
  const fileWith = useFiles();

  const platformWith = (hostAttributes, profile) => {
    const xml = `<platform version="4.1"><zone id="z" routing="Full"><host id="a" speed="1Gf" ${hostAttributes}/></zone></platform>`;
    return loadPlatform(join(folderWith({ "p.xml": xml, "a.txt": profile }), "p.xml"));
  };

  it("gives SimGrid's times", () => {
    const file = join(import.meta.dirname, "fixtures/answered.json");
    return expectTimes(readJson(file), file);
  });

  it("shares a host among the tasks that run at once", async () => {
    const result = await simulateGraph({ tasks: [on("a", "x", 1), on("a", "y", 3), on("a", "z", 0)] });
    expect(timesOf(result)).to.deep.equal({ x: [0, 2], y: [0, 4], z: [0, 0] });
    expect(result).to.deep.include({ makespan: 4, criticalPath: ["y"] });
  });

  it("charges a pure dependency only between hosts, and not beside a transfer", async () => {
    const startOf = async (host, ...edges) => {
      const graph = {
        tasks: [on("a", "x"), on(host, "y")],
        edges: edges.map((bytes) => ({ from: "x", to: "y", bytes })),
      };
      return timesOf(await simulateGraph(graph)).y[0];
    };
    expect(await startOf("a", null)).to.equal(1);
    expect(await startOf("a", 1e9)).to.be.above(1.1);
    expect(await startOf("b", undefined)).to.be.closeTo(1 + LATENCY, 1e-12);
    expect(await startOf("b", 0)).to.be.closeTo(1 + LATENCY, 1e-12);
    expect(await startOf("b", null, 1e6)).to.equal(await startOf("b", 1e6));
  });

  it("follows the edge that arrived last for the critical path", async () => {
    const { criticalPath } = await simulateGraph({
      tasks: [on("a", "quick", 1), on("b", "slow", 2), on("c", "last")],
      edges: [
        { from: "quick", to: "last", bytes: 1e9 },
        { from: "slow", to: "last", bytes: 1 },
      ],
    });
    expect(criticalPath).to.deep.equal(["quick", "last"]);
  });

  it("takes an empty graph, and a chain far deeper than the stack", async () => {
    expect(await simulateGraph({ tasks: [] })).to.deep.equal({ makespan: 0, tasks: [], criticalPath: [] });
    const tasks = Array.from({ length: 30_000 }, (_, index) => ({ id: `t${index}`, flops: 0 }));
    const edges = tasks.slice(1).map(({ id }, index) => ({ from: `t${index}`, to: id }));
    const { criticalPath } = await simulateGraph({ tasks, edges }, { hosts: ["a"], scheduler: "cpop" });
    expect(criticalPath).to.have.length(tasks.length);
  });

  it("makes edges of a task's inputs, and calls no function", async () => {
    const run = () => expect.fail("it ran");
    const source = task({ id: "source", host: "a", outputs: { x: t.bytes }, bytes: { x: 1e6 }, run });
    const sink = task({ id: "sink", host: "b", inputs: { x: source.outputs.x, again: [source.outputs.x] }, run });
    const plain = {
      tasks: [on("a", "source", 0), on("b", "sink", 0)],
      edges: [{ from: "source", to: "sink", bytes: 1e6 }],
    };
    expect(await simulateGraph({ tasks: [source, sink] })).to.deep.equal(await simulateGraph(plain));
  });

  it("takes a platform's file, and null for a host that is left to the scheduler", async () => {
    const options = { platform: "examples/workflow/platform.xml", scheduler: "heft" };
    const { tasks } = await simulateGraph({ tasks: [on(null, "x")] }, options);
    expect(tasks).to.deep.equal([{ id: "x", host: "beta", start: 0, end: 0.5 }]);
  });

  it("refuses options and a config that are no objects", async () => {
    const failureWith = (options) => failureOf(simulateGraph({ tasks: [] }, options));
    expect(await failureWith("grid.xml")).to.match(/^INVALID_ARGUMENT: simulateGraph: expected options/);
    expect(await failureWith({ config: null })).to.match(/^INVALID_ARGUMENT: config: expected settings by name/);
  });

  it("plays the platform's profiles", async () => {
    const graph = { tasks: [on("a", "x", 2)] };
    const under = async (...profile) => simulateGraph(graph, { platform: await platformWith(...profile) });
    expect((await under('speed_file="a.txt"', "1 0.5")).makespan).to.equal(3);
    expect(await failureOf(under('speed_file="a.txt"', "1 0"))).to.match(
      /^DEADLOCK: task "x" never ends: its host has no speed/,
    );
    expect(await failureOf(under('state_file="a.txt"', "1 0"))).to.match(
      /^TASK_FAILED: task "x" failed at 1 s: host "a" is off/,
    );
  });

  const [x, y] = [on("alpha", "x"), on("beta", "y")];
  const xy = { from: "x", to: "y" };
  for (const [graph, message] of [
    [undefined, /^INVALID_ARGUMENT: graph: expected/],
    [{ tasks: [x, x] }, /^INVALID_GRAPH: two tasks have the id "x"/],
    [{ tasks: [{ ...x, id: 7 }] }, /^INVALID_GRAPH: a task has the id 7/],
    [{ tasks: [{ ...x, flops: NaN }] }, /^INVALID_GRAPH: task "x" has flops=NaN/],
    [{ tasks: [x], edges: [xy] }, /^INVALID_GRAPH: .* names the unknown task "y"/],
    [{ tasks: [x, y], edges: [{ ...xy, bytes: -1 }] }, /^INVALID_GRAPH: .* has bytes=-1/],
    [{ tasks: [x, y], edges: [{ ...xy, size: 1 }] }, /^INVALID_GRAPH: .* has "size" and no "bytes"/],
    [
      { tasks: [x, y], edges: [xy, { from: "y", to: "x" }] },
      /^INVALID_GRAPH: the graph has a cycle: "x" -> "y" -> "x"/,
    ],
    [{ tasks: [{ ...x, outputs: { n: t.int32 }, run() {} }] }, /^INVALID_GRAPH: task "x" has a wrong output/],
    [{ tasks: [{ ...x, host: undefined }] }, /^INVALID_ARGUMENT: task "x" has no host/],
    [{ tasks: [{ ...x, host: "alpah" }] }, /^UNKNOWN_HOST: task "x": .* Did you mean "alpha"/],
  ]) {
    it(`refuses a graph with ${message}`, async () => {
      const platform = await loadPlatform("examples/workflow/platform.xml");
      expect(await failureOf(simulateGraph(graph, { platform }))).to.match(message);
    });
  }

  it("traces tasks that overlap in rows of their own", async () => {
    const trace = fileWith();
    const tasks = [on("a", "x", 1), { ...on("a", "y", 3), name: "blur" }, on("a", "z", 1), on("b", "end", 1)];
    const graph = {
      tasks,
      edges: [
        { from: "x", to: "z" },
        { from: "y", to: "end", bytes: 1000, name: "image" },
      ],
    };
    const result = await simulateGraph(graph, { trace });
    expect(result).to.deep.equal(await simulateGraph(graph));
    const read = await readOne(trace);
    const spans = only(read, "state").filter(({ state }) => state === "span");
    expect(spans.map(({ p, detail, t, critical }) => [p, detail, Math.round(t), critical])).to.deep.equal([
      ["a", "x", 0, undefined],
      ["a #2", "blur y", 0, true],
      ["a", "z", 2, undefined],
      ["b", "end", 5, true],
    ]);
    expect(only(read, "send")).to.containSubset([
      { t: 5, p: "a #2", to: "b", bytes: 1000, preview: "image (y → end)" },
    ]);
    expect(read.complete).to.equal(true);
  });

  it("traces a failure", async () => {
    const [trace, platform] = [fileWith(), await platformWith('state_file="a.txt"', "1 0")];
    await failureOf(simulateGraph({ tasks: [on("a", "x", 2)] }, { platform, trace }));
    expect(only(await readOne(trace), "failure")).to.containSubset([{ t: 1, code: "TASK_FAILED" }]);
  });
});
