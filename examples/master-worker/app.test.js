import { expect } from "chai";
import { Simulation, loadDeployment, loadPlatform } from "gras-ts/sim";
import { check } from "gras-ts/testing";
import app from "./app.ts";

const deployment = await loadDeployment(`${import.meta.dirname}/deployment.json`);
const platform = await loadPlatform(`${import.meta.dirname}/platform.xml`);

async function computeAll(sim) {
  sim.deploy(app, deployment);
  await sim.run();
  const computed = sim.logs.map(({ msg }) => msg).filter((msg) => msg.startsWith("Computed"));
  expect(computed).to.have.members([0, 1, 2, 3, 4, 5, 6, 7].map((id) => `Computed task ${id}`));
}

describe("master-worker", () => {
  it("computes each task once, however slow the links and the workers", () =>
    check(computeAll, { platform, runs: 50, faults: ["slow", "pause"] }));

  it("is held back by a frozen worker", async () => {
    const sim = new Simulation({ platform });
    sim.at(0.1, () => sim.pause("beta"));
    sim.at(10, () => sim.resume("beta"));
    await computeAll(sim);
    expect(sim.logs.find(({ msg }) => msg === "Gave task 2 to beta").t).to.be.above(10);
  });
});
