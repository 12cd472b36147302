import { join } from "node:path";
import { expect } from "chai";
import { cpop, heft, minMin, platformCosts, roundRobin, simulateGraph } from "gras-ts/graph";
import { loadPlatform } from "gras-ts/sim";
import { readJson } from "./expect-times.js";
import { failureOf } from "./failure-of.js";
import { layered, seeded } from "./random-graph.js";

const PAPER = readJson(join(import.meta.dirname, "fixtures/heft.json"));

/** A graph and its costs, from tasks with `costs` and edges with a `cost`. */
function tabulated({ processors, tasks, edges, cores = 1 }) {
  const costs = {
    hosts: processors,
    cores: () => cores,
    compute: (task, host) => task.costs[processors.indexOf(host)],
    transfer: (edge, from, to) => (from === to ? 0 : edge.cost),
  };
  return [{ tasks: tasks.map((task) => ({ flops: 0, ...task })), edges }, costs];
}

const asInPaper = ({ tasks }) => tasks.map(({ id, host, start, end }) => ({ task: id, on: host, start, end }));

function randomProblem(seed) {
  const { below } = seeded(seed);
  const processors = ["p", "q", "r"];
  const { tasks, edges } = layered({ size: 40, width: 1 + below(12), seed });
  return tabulated({
    processors,
    cores: 1 + (seed % 2),
    tasks: tasks.map((task) => ({ ...task, costs: processors.map(() => 1 + below(20)) })),
    edges: edges.filter(() => below(3) > 0).map((edge) => ({ ...edge, cost: below(60) })),
  });
}

/** What a list scheduler knows, kept in plain lists. */
function naive({ edges }, costs) {
  const placed = new Map();
  const cores = costs.hosts.flatMap((host) => Array.from({ length: costs.cores() }, () => ({ host, slots: [] })));
  const inputsOf = ({ id }) => edges.filter(({ to }) => to === id);
  const optionOn = (task, core, inGaps) => {
    const arrival = (edge) => placed.get(edge.from).end + costs.transfer(edge, placed.get(edge.from).host, core.host);
    const [ready, duration] = [Math.max(0, ...inputsOf(task).map(arrival)), costs.compute(task, core.host)];
    const starts = [ready, ...core.slots.map(({ end }) => end).filter((end) => end > ready)];
    const fits = (start) => core.slots.every((slot) => slot.end <= start || (inGaps && start + duration <= slot.start));
    const start = Math.min(...starts.filter(fits));
    return { id: task.id, host: core.host, start, end: start + duration, core };
  };
  return {
    isReady: (task) => !placed.has(task.id) && inputsOf(task).every(({ from }) => placed.has(from)),
    placeBest(tasks, inGaps) {
      const options = tasks.flatMap((task) => cores.map((core) => optionOn(task, core, inGaps)));
      const { core, ...slot } = options.reduce((best, option) => (option.end < best.end ? option : best));
      placed.set(slot.id, slot);
      core.slots.push(slot);
      return slot;
    },
  };
}

describe("the planners", () => {
  it("give the paper's schedules", () => {
    const [ofHeft, ofCpop] = [heft, cpop].map((planner) => planner.plan(...tabulated(PAPER)));
    expect([asInPaper(ofHeft), ofHeft.makespan]).to.deep.equal([PAPER.heft, 80]);
    expect([asInPaper(ofCpop), ofCpop.makespan]).to.deep.equal([PAPER.cpop, 86]);
  });

  it("put a task in a gap only if it fits", () => {
    const withFiller = (cost) => {
      const tasks = [
        { id: "first", costs: [100, 1] },
        { id: "second", costs: [5, 900] },
        { id: "filler", costs: [cost, 100] },
      ];
      const edges = [{ from: "first", to: "second", cost: 9 }];
      return heft.plan(...tabulated({ processors: ["p", "q"], tasks, edges })).tasks.slice(1);
    };
    expect(withFiller(10)).to.deep.equal([
      { id: "second", host: "p", start: 10, end: 15, after: "filler" },
      { id: "filler", host: "p", start: 0, end: 10 },
    ]);
    expect(withFiller(11)[1]).to.deep.equal({ id: "filler", host: "p", start: 15, end: 26, after: "second" });
  });

  it("place as the textbook's quadratic loops do", () => {
    for (let seed = 0; seed < 12; seed++) {
      const [graph, costs] = randomProblem(seed);
      const [inserting, appending] = [naive(graph, costs), naive(graph, costs)];
      const { tasks } = heft.plan(graph, costs);
      const inOrder = tasks.map(({ id }) => graph.tasks.find((task) => task.id === id));
      expect(asInPaper({ tasks })).to.deep.equal(
        asInPaper({ tasks: inOrder.map((task) => inserting.placeBest([task], true)) }),
      );
      const expected = graph.tasks.map(() => appending.placeBest(graph.tasks.filter(appending.isReady), false));
      expect(asInPaper(minMin.plan(graph, costs))).to.deep.equal(asInPaper({ tasks: expected }));
    }
  });

  it("deal tasks in turn, for round robin", () => {
    const { tasks } = roundRobin.plan(...tabulated(PAPER));
    expect(tasks.map(({ host }) => host.slice(1)).join("")).to.equal("1231231231");
  });

  it("refuse a cost that is no time", () => {
    const [graph, costs] = tabulated(PAPER);
    expect(() => heft.plan(graph, { ...costs, compute: () => NaN })).to.throw(/the cost of task "n10" on "P1"/);
  });
});

describe("a scheduler in simulateGraph", () => {
  const three = { tasks: ["x", "y", "z"].map((id) => ({ id, flops: 1e9 })) };
  const endsOf = ({ tasks }) => tasks.map(({ host, end }) => `${host} ${end}`);
  let platform;
  before(async () => (platform = await loadPlatform("examples/workflow/platform.xml")));

  for (const scheduler of ["heft", "cpop", "min-min", "round-robin"]) {
    it(`${scheduler} keeps to the hosts given, and leaves a task where it is put`, async () => {
      const { tasks, edges } = layered({ size: 30, width: 6 });
      tasks[7].host = "alpha";
      const result = await simulateGraph({ tasks, edges }, { platform, scheduler, hosts: ["beta", "gamma"] });
      expect(result.tasks.splice(7, 1)[0].host).to.equal("alpha");
      expect([...new Set(result.tasks.map(({ host }) => host))]).to.have.members(["beta", "gamma"]);
    });
  }

  it("gets the times that it planned, where no transfers meet", async () => {
    const { tasks } = layered({ size: 12, width: 12 });
    [tasks[0].host, tasks[1].host] = ["beta", "delta"];
    const graph = { tasks, edges: [{ from: "t0", to: "t1", bytes: 1e6 }] };
    for (const [planner, config] of [[heft], [cpop], [minMin], [heft, { "network/model": "SMPI" }]]) {
      const plan = planner.plan(graph, platformCosts(platform, { config }));
      const result = await simulateGraph(graph, { platform, config, scheduler: planner });
      expect(await simulateGraph(graph, { platform, config, scheduler: plan })).to.deep.equal(result);
      for (const { id, end } of plan.tasks)
        expect(result.tasks.find((task) => task.id === id).end).to.be.closeTo(end, 1e-9);
    }
  });

  it("orders a host's tasks by `after`", async () => {
    const scheduler = [
      { id: "x", host: "a", after: "y" },
      { id: "y", host: "a" },
      { id: "z", host: "b" },
    ];
    const result = await simulateGraph(three, { scheduler });
    expect([endsOf(result), result.criticalPath]).to.deep.equal([
      ["a 2", "a 1", "b 1"],
      ["y", "x"],
    ]);
  });

  it("may be a function, which can put a task off", async () => {
    const scheduler = (_, { hosts, load }) => hosts.find((host) => load(host) === 0);
    const result = await simulateGraph(three, { hosts: ["a", "b"], scheduler });
    expect(endsOf(result)).to.deep.equal(["a 1", "b 1", "a 2"]);
    expect(result.criticalPath).to.deep.equal(["y", "z"]);
  });

  it("is called when a task is ready, and only then do its inputs leave", async () => {
    const tasks = [
      { id: "x", flops: 1e9, host: "a" },
      { id: "y", flops: 2e9, host: "b" },
      { id: "z", flops: 0 },
    ];
    const edges = [
      { from: "x", to: "z", bytes: 1e7 },
      { from: "y", to: "z", bytes: 0 },
    ];
    const calls = [];
    const scheduler = ({ id }, { now, inputs }) => calls.push([id, now, inputs.map(({ host }) => host)]) && "c";
    const { makespan, criticalPath } = await simulateGraph({ tasks, edges }, { hosts: ["c"], scheduler });
    expect(calls).to.deep.equal([["z", 2, ["a", "b"]]]);
    expect(makespan).to.be.closeTo(2 + 13.01e-4 + 1e7 / (0.97 * 125e6), 1e-9);
    expect(criticalPath).to.deep.equal(["y", "z"]);
  });

  const all = three.tasks.map(({ id }) => ({ id, host: "beta" }));
  for (const [scheduler, message] of [
    ["hefty", /unknown scheduler "hefty". Did you mean "heft"/],
    [7, /scheduler: expected a name, a function, a plan/],
    [all.slice(1), /the plan leaves out task "x"/],
    [[...all, all[0]], /the plan places task "x" twice/],
    [[{ id: "w", host: "beta" }], /the plan places the unknown task "w"/],
    [all.map((placement) => ({ ...placement, after: "x" })), /cycle: "x" -> "x"/],
    [[{ id: "x", host: "beta", after: "w" }], /the plan puts task "x" after 'w', which is no task/],
    [() => "omega", /^UNKNOWN_HOST: the scheduler put task "x" on "omega"/],
    [async () => "beta", /a host's name, and no promise/],
    [() => undefined, /^DEADLOCK: the scheduler gave task "x" no host/],
  ]) {
    it(`is refused with ${message}`, async () => {
      expect(await failureOf(simulateGraph(three, { platform, scheduler }))).to.match(message);
    });
  }
});
