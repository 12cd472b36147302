import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect } from "chai";
import { graphApp } from "gras-ts/graph";
import { check } from "gras-ts/testing";
import { eventsOf, gras, logOf, MODES, recordsOf, ROOT, start, useFolders } from "../cli/gras.js";
import { checksums, deploymentOf } from "./checksums.js";

/** From awk, over examples/workflow/seattle.csv. */
const CLIMATE = [
  "Jan: 117 mm of rain, highs of 8.2 °C",
  "Feb: 106 mm of rain, highs of 9.9 °C",
  "Mar: 152 mm of rain, highs of 12.4 °C",
  "Apr: 94 mm of rain, highs of 15.0 °C",
  "May: 52 mm of rain, highs of 19.3 °C",
  "Jun: 33 mm of rain, highs of 22.4 °C",
  "Jul: 12 mm of rain, highs of 26.0 °C",
  "Aug: 41 mm of rain, highs of 26.1 °C",
  "Sep: 59 mm of rain, highs of 21.9 °C",
  "Oct: 126 mm of rain, highs of 16.4 °C",
  "Nov: 161 mm of rain, highs of 11.0 °C",
  "Dec: 156 mm of rain, highs of 8.2 °C",
];

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

describe("examples/workflow", () => {
  for (const mode of MODES) {
    it(`gives the climate under gras ${mode}`, async () => {
      expect(eventsOf(await logOf(mode, "examples/workflow"))["coordinator@alpha"]).to.deep.equal(CLIMATE);
    });
  }

  it("passes gras check", async () => {
    const { code, stdout, stderr } = await gras("check", "examples/workflow", "--faults", "crash", "--runs", "50");
    expect(code, stderr).to.equal(0);
    expect(stdout).to.match(/Faults injected: \d+ crash/);
  });

  it("gives it after kill -9 of a worker that has an output and a task", async () => {
    const ports = await freePorts(2);
    const node = (...args) => start(["node", "examples/workflow", "--log-format", "json", ...args]);
    const [victim, survivor] = ports.map((port) => node("worker", "--prop", `port:${port}`, "--prop", "delay:700ms"));
    const coordinator = node("coordinator", "--", ...ports.map((port) => `localhost:${port}`));
    try {
      await victim.printed(/Reading[^]*Reading/);
      victim.child.kill("SIGKILL");
      const { code, stdout, stderr } = await coordinator.ended;
      expect(code, stderr).to.equal(0);
      const [warning, ...lines] = recordsOf(stdout).map(({ msg }) => msg);
      expect(warning).to.include(`Lost the worker at localhost:${ports[0]}`);
      expect(lines).to.deep.equal(CLIMATE);
      await survivor.printed(/(Reading[^]*){4}/);
    } finally {
      for (const { child } of [victim, survivor, coordinator]) child.kill("SIGKILL");
    }
  });
});

describe("graphApp", () => {
  const HOSTS = ["a", "b", "b", "c"];
  const schedulers = {
    none: undefined,
    heft: "heft",
    "a function": (_, { hosts, load }) => hosts.find((host) => load(host) === 0),
  };

  for (const [name, scheduler] of Object.entries(schedulers)) {
    const scenario = async (sim) => {
      const { graph, results } = checksums({ size: 16, width: 4 });
      const [coordinator] = sim.deploy(graphApp(graph, { scheduler }), deploymentOf(HOSTS));
      await sim.run();
      expect(coordinator.result).to.deep.equal(results);
    };

    it(`outlasts every fault that ends, with ${name} as its scheduler`, () => {
      const faults = ["crash", "partition", "one-way", "hold", "disconnect", "slow", "pause", "skew"];
      return check(scenario, { runs: Number(process.env.GRAS_GRAPH_RUNS ?? 100), faults });
    }).timeout(600_000);

    it(`outlasts the death of all workers but one, with ${name} as its scheduler`, () =>
      check(scenario, { runs: 40, faults: { kinds: ["kill"], hosts: ["a", "b"] } }));
  }
});

describe("docs/graphs.md", () => {
  const folderWith = useFolders();
  const page = readFileSync(join(ROOT, "docs/graphs.md"), "utf8");
  const blocks = (language) =>
    Array.from(page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms")), ([, code]) => code);

  it("shows what its first command prints", async () => {
    const [, ...args] = blocks("sh")[0].trim().split(" ");
    expect((await gras(...args)).stdout).to.equal(blocks("text")[0]);
  });

  it("has programs that print what they say, and types that refuse wrong tasks", async () => {
    const files = {
      "package.json": { type: "module" },
      "node_modules/.keep": "",
      "sum/deployment.json": blocks("json")[0],
    };
    for (const code of blocks("ts")) {
      const [, name] = code.match(/^\/\/ (\S+)/);
      files[name] = (files[name] ?? "") + code;
    }
    files["types.ts"] = readFileSync(join(import.meta.dirname, "fixtures/types.ts"), "utf8");
    const cwd = folderWith(files);
    symlinkSync(ROOT, join(cwd, "node_modules/gras-ts"));
    symlinkSync(join(ROOT, "examples"), join(cwd, "examples"));
    const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: "utf8" });
    const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2023"];
    const types = ["--types", "node", "--typeRoots", join(ROOT, "node_modules/@types")];
    node(join(ROOT, "node_modules/typescript/bin/tsc"), ...flags, ...types, "predict.ts", "sum/app.ts", "types.ts");
    const said = Array.from(files["predict.ts"].matchAll(/^console\.log.* \/\/ (.*)$/gm), ([, line]) => `${line}\n`);
    expect(node("--import", import.meta.resolve("tsx/esm"), "predict.ts")).to.equal(said.join(""));
    for (const mode of MODES) expect(await logOf(mode, join(cwd, "sum"))).to.include("The sum is 385");
  });
});
