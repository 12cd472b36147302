import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { simulateGraph } from "gras-ts/graph";
import { expectFailure, gras, useFolders } from "../cli/gras.js";

const PLATFORM = ["--platform", "examples/workflow/platform.xml"];

describe("gras graph", () => {
  const folderWith = useFolders();

  it("reports each scheduler as JSON, with a trace of its own", async () => {
    const folder = folderWith({ "g.dot": 'digraph { x, y, z [size="1e9"] }' });
    const options = ["--scheduler", "HEFT", "round-robin", "--hosts", "gamma,delta", "--format", "json"];
    const { stdout } = await gras(
      "graph",
      join(folder, "g.dot"),
      ...PLATFORM,
      ...options,
      "--trace",
      join(folder, "g.trace"),
    );
    const hosts = [
      { host: "gamma", tasks: 2, utilization: 1 },
      { host: "delta", tasks: 1, utilization: 0.5 },
    ];
    expect(JSON.parse(stdout)).to.containSubset({
      version: 1,
      tasks: 3,
      schedulers: [
        { scheduler: "heft", makespan: 2, utilization: 0.75, criticalPath: ["x", "z"], hosts },
        { scheduler: "round-robin", makespan: 2, utilization: 0.75, criticalPath: ["z"], hosts },
      ],
    });
    for (const name of ["g.heft.trace", "g.round-robin.trace"])
      expect(existsSync(join(folder, name)), name).to.equal(true);
  });

  it("prints one row for a graph that names its hosts, with its ids as text", async () => {
    const folder = folderWith({ "g.json": { tasks: [{ id: "x\u001b[2J\ny", flops: 1e9, host: "beta" }] } });
    const { stdout } = await gras("graph", join(folder, "g.json"), ...PLATFORM);
    expect(stdout.split("\n").slice(3)).to.deep.equal(["none       0.500000 s  1 of 4  25.0%  x\\u001b[2J\\ny", ""]);
  });

  it("simulates under the config of a JSON file, with --cfg over it", async () => {
    const tasks = [
      { id: "x", flops: 0, host: "alpha" },
      { id: "y", flops: 0, host: "beta" },
    ];
    const graph = { tasks, edges: [{ from: "x", to: "y", bytes: 1e6 }] };
    const config = { "network/model": "CM02", "network/crosstraffic": false, "network/latency-factor": 7 };
    const file = join(folderWith({ "g.json": { ...graph, config } }), "g.json");
    const { stdout } = await gras("graph", file, ...PLATFORM, "--json", "--cfg", "network/latency-factor:2");
    const options = { platform: PLATFORM[1], config: { ...config, "network/latency-factor": 2 } };
    expect(JSON.parse(stdout).schedulers[0].makespan).to.equal((await simulateGraph(graph, options)).makespan);
  });

  it("refuses an empty list of schedulers", async () => {
    expectFailure(await gras("graph", "g.dot", ...PLATFORM, "--scheduler="), 2, /--scheduler.*at least one name/);
  });

  it("names the line of a fault", async () => {
    const folder = folderWith({ "g.dot": "digraph {\n a -> b\n b -> a\n}" });
    expectFailure(await gras("graph", join(folder, "g.dot"), ...PLATFORM), 2, /g\.dot:3: the graph has a cycle/);
  });
});
