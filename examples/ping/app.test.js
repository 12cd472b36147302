import { expect } from "chai";
import { Simulation } from "gras-ts/sim";
import { explore } from "gras-ts/testing";
import app from "./app.ts";

async function pingPong(sim, { serverStart = 0 } = {}) {
  sim.spawn("alpha", app.server, { args: ["4000"], startTime: serverStart });
  sim.spawn("beta", app.client, { args: ["alpha", "4000"] });
  await sim.run();
  expect(sim.logs.at(-1)).to.include({ host: "beta", msg: "Got pong 4321" });
}

describe("ping", () => {
  it("gets its pong in every order of events", async () => {
    expect(await explore(pingPong)).to.include({ complete: true });
  });

  it("waits for a server that starts late", () => pingPong(new Simulation(), { serverStart: "20s" }));

  it("gives up after 30 s on one that starts too late", async () => {
    const sim = new Simulation();
    const error = await pingPong(sim, { serverStart: "1h" }).catch((error) => error);
    expect([error.code, sim.now]).to.deep.equal(["TIMEOUT", 30]);
  });
});
