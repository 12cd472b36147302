import { expect } from "chai";
import { Simulation } from "gras-ts/sim";
import app from "./app.ts";

describe("mmrpc", () => {
  let sim;

  beforeEach(() => {
    sim = new Simulation();
    sim.spawn("alpha", app.server, { args: ["4000"] });
    sim.spawn("beta", app.client, { args: ["alpha", "4000"] });
  });

  it("gets the right product", async () => {
    await sim.run();
    expect(sim.logs.at(-1).msg).to.equal("All 16384 cells of the product are correct");
  });

  it("cannot tell whether the work was done when the reply is lost", async () => {
    sim.hold("alpha", "beta", { oneWay: true });
    sim.at(1, () => sim.disconnect("alpha", "beta"));
    const error = await sim.run().catch((error) => error);
    expect(error).to.include({ code: "CONNECTION_LOST", maybeDelivered: true });
  });
});
