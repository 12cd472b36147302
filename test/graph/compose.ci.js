import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { runner, startEngine } from "../cli/deploy/engine.js";
import { ROOT, useFolders } from "../cli/gras.js";

describe("examples/workflow under Compose, as a project of its own", function () {
  this.timeout(600_000);
  const folderWith = useFolders();
  let engine;

  after(() => engine?.stop());

  it("gives the climate though a worker's container is killed", async () => {
    const project = folderWith();
    cpSync(join(ROOT, "examples/workflow"), project, { recursive: true });
    const worker = (host, delay) => ({ host, role: "worker", daemon: true, props: { delay } });
    const deployment = [{ host: "alpha", role: "coordinator" }, worker("beta", "1h"), worker("gamma", "3s")];
    writeFileSync(join(project, "deployment.json"), JSON.stringify(deployment));
    await runner()(project, process.execPath, join(ROOT, "packages/cli/bin/gras.js"), "deploy", "compose", ".");

    engine = await startEngine();
    const compose = (...args) => runner(engine.variables)(project, "docker-compose", ...args);
    await compose("up", "--build", "--detach");
    await expectEventually(() => compose("logs", "beta"), "Reading");
    await compose("kill", "beta");
    const log = await expectEventually(() => compose("logs", "alpha"), "Dec: 156 mm of rain");
    expect(log).to.include("Lost the worker at beta:4000").and.include("Jul: 12 mm of rain, highs of 26.0 °C");
  });
});

async function expectEventually(read, text) {
  let log = "";
  for (let tries = 0; tries < 120 && !log.includes(text); tries++) {
    await new Promise((resolve) => setTimeout(resolve, 500));
    log = await read();
  }
  expect(log).to.include(text);
  return log;
}
