import { expect } from "chai";
import { Simulation } from "gras-ts/sim";
import app from "./app.ts";

const countdown = (sim) => sim.logs.filter(({ msg }) => msg.includes("counter is")).map(({ t }) => t);

describe("timer", () => {
  let sim;

  beforeEach(() => {
    sim = new Simulation();
    sim.spawn("alpha", app.client);
  });

  it("counts down on the second", async () => {
    await sim.run();
    expect(countdown(sim)).to.deep.equal([3, 4, 5, 6, 7]);
  });

  it("catches up on the ticks that it missed while frozen", async () => {
    sim.at(3.5, () => sim.pause("alpha"));
    sim.at(5.5, () => sim.resume("alpha"));
    await sim.run();
    expect(countdown(sim)).to.deep.equal([3, 5.5, 5.5, 6, 7]);
  });
});
