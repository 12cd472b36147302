import { expect } from "chai";
import { loadPlatform, Simulation } from "gras-ts/sim";
import app from "./app.ts";

async function simulate(ranks, args) {
  const sim = new Simulation({ platform: await loadPlatform(new URL("platform.xml", import.meta.url)) });
  sim.deploy(
    app,
    Array.from({ length: ranks }, (_, rank) => ({ host: `node-${rank}`, role: "heat", args })),
  );
  await sim.run();
  return sim;
}

describe("heat", () => {
  it("gives the same numbers on any number of ranks", async () => {
    const logs = [];
    for (const ranks of [1, 3, 16]) logs.push((await simulate(ranks, ["16", "1"])).logs.map(({ msg }) => msg));
    expect(logs[0][1]).to.equal("All 256 cells equal the sequential result");
    expect(logs).to.deep.equal([logs[0], logs[0], logs[0]]);
  });

  it("takes the time of its flops on one rank", async () => {
    const { logs } = await simulate(1, ["100", "5"]);
    expect(logs[0].msg).to.match(/^After 5 steps/);
    expect(logs[0].t).to.be.closeTo((5 * 6 * 100 ** 2) / 1e9, 1e-12);
  });
});
