import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { loadGraph } from "gras-ts/graph";
import { loadPlatform } from "gras-ts/sim";
import { useFolders } from "../cli/gras.js";
import { expectTimes, readJson } from "./expect-times.js";
import { irregular, seeded } from "./random-graph.js";

const SHARED = join(import.meta.dirname, "../../../shared");
const RANDOM_CASES = Number(process.env.GRAS_RANDOM_GRAPHS ?? 20);

const PLATFORMS = [
  "small_platform",
  "small_platform_fatpipe",
  "cluster_backbone",
  "cluster_crossbar",
  "cluster_torus",
  "cluster_fat_tree",
  "cluster_dragonfly",
  "three_multicore_hosts",
  "g5k",
  "griffon",
  "cluster_multi",
];
const CONFIGS = [{}, {}, { "network/model": "CM02" }, { "network/crosstraffic": 0 }, { "network/model": "SMPI" }];

const total = (items, field) => items.reduce((sum, item) => sum + (item[field] ?? 0), 0);

/** Some platforms lack some routes. */
function connectedHosts(platform, count, pick) {
  const all = [...platform.hostNames()].map((name) => platform.host(name));
  const hosts = [];
  while (hosts.length < count) {
    const host = pick(all);
    if (hosts.every((other) => platform.findRoute(host, other) && platform.findRoute(other, host))) hosts.push(host);
  }
  return hosts.map(({ name }) => name);
}

function totalsOf({ tasks, edges }) {
  const longest = new Map();
  const lengthTo = ({ id, flops }) => {
    const before = () =>
      edges.filter(({ to }) => to === id).map(({ from }) => lengthTo(tasks.find((task) => task.id === from)));
    if (!longest.has(id)) longest.set(id, flops + Math.max(0, ...before()));
    return longest.get(id);
  };
  return {
    tasks: tasks.length,
    flops: total(tasks, "flops"),
    dependencies: new Set(edges.map(({ from, to }) => `${from} ${to}`)).size,
    transfers: edges.filter(({ bytes }) => bytes !== undefined).length,
    bytes: total(edges, "bytes"),
    longestPath: Math.max(...tasks.map(lengthTo)),
  };
}

function expectTotals(actual, expected) {
  for (const [name, value] of Object.entries(expected)) expect(actual[name], name).to.be.closeTo(value, 1e-12 * value);
}

describe("task graphs with SimGrid's answers", () => {
  const folder = join(SHARED, "graphs/cases");
  const folderWith = useFolders();

  it("are all there", () => expect(readdirSync(folder)).to.have.length.of.at.least(10));
  for (const name of readdirSync(folder)) it(name, () => expectTimes(readJson(join(folder, name)), join(folder, name)));

  it(`match in ${RANDOM_CASES} random cases`, async function () {
    this.timeout(60_000 + 2000 * RANDOM_CASES);
    let worst = 0;
    for (let seed = 0; seed < RANDOM_CASES; seed++) {
      const { below, pick } = seeded(seed);
      const platform = join(SHARED, `simgrid/current/${PLATFORMS[seed % PLATFORMS.length]}.xml`);
      const hosts = connectedHosts(await loadPlatform(platform), 2 + below(10), pick);
      const question = { platform, config: pick(CONFIGS), ...irregular({ size: 5 + below(80), hosts, seed }) };
      const file = join(folderWith({ [`${seed}.json`]: question }), `${seed}.json`);
      const { stdout } = await promisify(execFile)(join(SHARED, "tools/graph-oracle"), [file]);
      const error = await expectTimes(JSON.parse(stdout), file).catch((failure) => {
        throw Object.assign(failure, { message: `seed ${seed}: ${failure.message}` });
      });
      worst = Math.max(worst, error);
    }
    console.log(`      The largest relative error is ${worst.toExponential(1)}.`);
  });
});

describe("public workflow files", () => {
  const folder = join(SHARED, "graphs/files");

  for (const [name, expected] of Object.entries(readJson(join(folder, "expected.json")))) {
    const { tasks, dependencies, transfers, bytes, longestPath, runtime, flops, simgrid } = expected;

    it(`${name} has its totals`, async () => {
      const file = join(folder, name);
      const inSeconds = { tasks, dependencies, transfers, bytes, longestPath, flops: runtime ?? flops };
      expectTotals(totalsOf(await loadGraph(file, { speed: 1 })), inSeconds);
      if (flops) expectTotals(totalsOf(await loadGraph(file)), { flops });
      if (simgrid) expectTotals(totalsOf(await loadGraph(file, { rootAndEnd: true })), simgrid);
    });
  }
});
