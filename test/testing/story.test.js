import { expect } from "chai";
import { rpc, t } from "gras-ts";
import { check, explore } from "gras-ts/testing";
import { failureOf } from "./failure-of.js";

const Ask = rpc("ask", t.void, t.void);
const CUT_SHORT = "the timeline stops before the failure";

async function ticker(node) {
  for (;;) {
    await node.sleep(1);
    node.log.info("tick");
  }
}

const messageOf = async (search) => (await failureOf(search)).message;

describe("the story of a failure", () => {
  const endless = (sim) => (sim.spawn("a", ticker), sim.run());

  it("says so when its timeline stops before the end of an endless run", async () => {
    expect(await messageOf(check(endless, { maxEvents: 10_000 }))).to.include(CUT_SHORT);
    expect(await messageOf(check(endless, { maxEvents: 100 }))).not.to.include(CUT_SHORT);
  });

  it("does not deny the faults that the scenario injects itself", async () => {
    const scenario = (sim) => (sim.at(1, () => sim.pause("a")), endless(sim));
    expect(await messageOf(check(scenario))).to.include("It takes no fault but the scenario's own, and no reordering.");
  });

  it("counts a timeout that overtakes a reply as one reordering", async () => {
    async function server(node) {
      node.on(Ask, () => undefined);
      await node.listen(1);
      await node.serve();
    }
    const scenario = async (sim) => {
      sim.spawn("a", server, { daemon: true });
      sim.spawn("b", (node) => node.call("a:1", Ask, undefined, { timeout: 1 }), { role: "client" });
      await sim.run();
    };
    const { reorderings } = await failureOf(explore(scenario));
    expect(reorderings).to.deep.equal(["client@b wakes before client@b gets a reply from server@a"]);
  });
});
