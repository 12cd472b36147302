import { expect } from "chai";
import { Simulation, loadDeployment } from "gras-ts/sim";
import { check } from "gras-ts/testing";
import app from "./app.ts";

const deployment = await loadDeployment(`${import.meta.dirname}/deployment.json`);

describe("token-ring", () => {
  it("makes its three laps through stalls and pauses", () =>
    check(
      async (sim) => {
        sim.deploy(app, deployment);
        await sim.run();
        const tokens = sim.logs.flatMap(({ msg }) => msg.match(/(?<=got token )\d+/) ?? []).map(Number);
        expect(tokens).to.deep.equal(Array.from({ length: 15 }, (_, hop) => hop + 1));
      },
      { faults: ["partition", "slow", "pause"] },
    ));

  it("stops for good when a link holds the token, and says who waits", async () => {
    const sim = new Simulation();
    sim.deploy(app, deployment);
    sim.hold("gamma", "delta");
    const error = await sim.run().catch((error) => error);
    expect(error.code).to.equal("DEADLOCK");
    expect(error.message).to.match(/node@delta +waits in receive\("token"\)/);
  });
});
