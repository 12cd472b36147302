import { expect } from "chai";
import { loadDeployment, loadPlatform } from "gras-ts/sim";
import { check, inBothModes } from "gras-ts/testing";
import app from "./app.ts";

const deployment = await loadDeployment(`${import.meta.dirname}/deployment.json`);
const platform = await loadPlatform(`${import.meta.dirname}/platform.xml`);

async function reportsTheClimate(sim) {
  const [coordinator] = sim.deploy(app, deployment);
  await sim.run();
  const { lines } = coordinator.result.report;
  expect(lines).to.have.length(12);
  expect(lines[6]).to.equal("Jul: 12 mm of rain, highs of 26.0 °C");
  expect(lines[10]).to.equal("Nov: 161 mm of rain, highs of 11.0 °C");
}

describe("workflow", () => {
  it("gives Seattle's climate in both modes", () => inBothModes(reportsTheClimate));

  it("gives it however its workers crash", () =>
    check(reportsTheClimate, { platform, runs: 15, faults: { kinds: ["crash"], hosts: ["beta", "gamma", "delta"] } }));
});
