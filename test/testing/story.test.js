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

  describe("keeps to the bug that was found, though a plain run meets another", () => {
    /** Calls `judge` with whether the search has delayed an answer. */
    const delayed = (judge) => async (sim) => {
      async function server(node) {
        node.on(Ask, () => undefined);
        await node.listen(1);
        await node.serve();
      }
      async function client(node) {
        for (let call = 0; call < 100; call++) await node.call("a:1", Ask, undefined);
      }
      sim.spawn("a", server, { daemon: true });
      sim.spawn("b", client);
      await sim.run();
      await judge(sim.now > 0.3, sim);
    };

    it("among assertions", async () => {
      const scenario = delayed((late) => {
        expect(late, "first").to.equal(false);
        expect(late, "second").to.equal(true);
      });
      expect(await messageOf(check(scenario, { maxDelay: 10 }))).to.match(/failed: first[^]*1 reordering/);
    });

    it("among invariants", async () => {
      const scenario = delayed((late, sim) => {
        sim.invariant("first", () => !late);
        sim.invariant("second", () => late);
        return sim.run();
      });
      expect(await messageOf(check(scenario, { maxDelay: 10 }))).to.match(/failed: "first"[^]*1 reordering/);
    });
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
