import { getActiveResourcesInfo } from "node:process";
import { expect } from "chai";
import { message, rpc, t } from "gras-ts";
import { inBothModes } from "gras-ts/testing";
import { fails, rejection } from "../behaviour/harness.js";

const Where = rpc("where", t.void, t.string);
const Never = message("never", t.void);

async function server(node) {
  node.on(Where, () => node.host);
  await node.listen(4000);
  await node.serve();
}

/** Like `inBothModes`, and asserts that it has left nothing open. Resolves to what each mode's scenario returned. */
async function both(scenario, options) {
  const count = () => getActiveResourcesInfo().filter((kind) => /^TCP|^Timeout/.test(kind)).length;
  // Mocha sets its timer once the test has returned a promise.
  await Promise.resolve();
  const before = count();
  const results = [];
  try {
    await inBothModes(async (sim) => void results.push(await scenario(sim)), options);
  } finally {
    expect(count(), getActiveResourcesInfo().join()).to.be.at.most(before);
  }
  expect(results).to.have.length(2);
  return results;
}

describe("inBothModes", () => {
  it("runs simulated and then real, with the same hosts, ports, logs and random numbers", async () => {
    const [simulated, real] = await both(
      async (sim) => {
        const client = async (node, args) => {
          for (const host of args) node.log.info(await node.call(`${host}:4000`, Where, undefined));
          return { mode: node.mode, seen: [node.random(), node.props, node.deployment.length] };
        };
        const [, , { host }] = sim.deploy({ server, client }, [
          { host: "a", role: "server", daemon: true },
          { host: "b", role: "server", daemon: true, startTime: 0.02 },
          { host: "c", role: "client", args: ["b", "a"], props: { colour: "red" } },
        ]);
        const twin = sim.spawn(host, client);
        await sim.run();
        expect(sim.logs.map(({ msg }) => msg)).to.deep.equal(["b", "a"]);
        expect(sim.processes.map(({ state }) => state)).to.deep.equal(["running", "running", "done", "done"]);
        expect(sim.now).to.be.at.least(0.02);
        return { ...sim.processes[2].result, twin: twin.result.seen };
      },
      { seed: 5 },
    );
    expect(simulated.mode).to.equal("sim");
    expect(real).to.deep.equal({ ...simulated, mode: "real" });
  });

  it("kills with no finally, breaks the connections and frees the port", async () => {
    await both(async (sim) => {
      let cleaned = false;
      const victim = sim.spawn("a", (node) => server(node).finally(() => (cleaned = true)));
      const client = sim.spawn("b", async (node) => {
        const peer = await node.connect("a:4000");
        sim.at(0, () => sim.kill(victim));
        const { code } = await rejection(node.receive(Never, { from: peer }));
        sim.spawn("a", server, { daemon: true });
        return [code, await node.call("a:4000", Where, undefined)];
      });
      await sim.run();
      expect([client.result, victim.state, cleaned]).to.deep.equal([["CONNECTION_LOST", "a"], "killed", false]);
    });
  });

  it("honours until, at and killTime, and goes on in a second run", async () => {
    await both(async (sim) => {
      const order = [];
      const mortal = sim.spawn("a", server, { killTime: 0.06 });
      const unborn = sim.spawn("b", () => order.push("born"), { startTime: 0.02, killTime: 0.01 });
      sim.at(0.05, () => order.push("late"));
      sim.at(0.01, () => order.push("early"));
      expect([sim.now, mortal.state]).to.deep.equal([0, "scheduled"]);
      await sim.run({ until: 0.03 });
      expect(sim.now).to.be.at.least(0.03);
      expect([order, mortal.state, unborn.state]).to.deep.equal([["early"], "running", "killed"]);
      await sim.run();
      expect([order, mortal.state]).to.deep.equal([["early", "late"], "killed"]);
    });
  });

  it("ends a role's global timers, dials and listens with it", async () => {
    await both(async (sim) => {
      sim.spawn("a", () => void setInterval(() => {}, 5));
      sim.spawn("b", () => new Promise((resolve) => setTimeout(resolve, 1e6)), { daemon: true });
      sim.spawn("c", (node) => node.connect("nobody:1"), { daemon: true });
      sim.spawn("d", server, { killTime: 0.0001 });
      await sim.run();
    });
  });

  it("refuses a port that is taken on the same host", async () => {
    await both(async (sim) => {
      sim.spawn("a", server, { daemon: true });
      sim.spawn("a", async (node) => {
        await node.connect("a:4000");
        await fails(node.listen(4000), "ADDRESS_IN_USE");
      });
      await sim.run();
    });
  });

  it("ignores a daemon that fails because the others have ended", async () => {
    await both(async (sim) => {
      sim.spawn("a", async (node) => {
        await node.listen(1);
        await node.receive(Never);
      });
      const clinger = async (node) => {
        const peer = await node.connect("a:1");
        await node.send(peer, Never, undefined);
        await node.receive(Never, { from: peer });
      };
      sim.spawn("b", clinger, { daemon: true });
      await sim.run();
    });
  });

  for (const [mode, name] of Object.entries({ sim: "simulated", real: "real" })) {
    it(`reports a role that fails in ${name} mode, and not the peer that it brings down`, async () => {
      const thrown = new Error("out of cheese");
      const scenario = async (sim) => {
        sim.spawn("a", async function picky(node) {
          await node.listen(1);
          const { from } = await node.receive(Never);
          if (node.mode === mode) throw thrown;
          await node.send(from, Never, undefined);
        });
        sim.spawn("b", async (node) => {
          const peer = await node.connect("a:1");
          await node.send(peer, Never, undefined);
          await node.receive(Never, { from: peer });
        });
        await sim.run();
      };
      const error = await fails(both(scenario), "PROCESS_FAILED");
      expect(error.message).to.match(new RegExp(`^In ${name} mode: picky@a failed at \\d+\\.\\d{3} s: out of cheese$`));
      expect(error.cause.cause).to.equal(thrown);
    });

    it(`reports an assertion, an action and an endless run in ${name} mode`, async () => {
      const thenDo = (act) => async (sim) => {
        const process = sim.spawn("a", (node) => node.mode);
        await sim.run();
        if (process.result === mode) await act(sim);
      };
      const assertion = await fails(both(thenDo(() => expect(1).to.equal(2))), "CHECK_FAILED");
      expect(assertion.message).to.equal(`In ${name} mode: expected 1 to equal 2`);

      const badAction = (sim) => {
        sim.at(0, async () => JSON.parse("{"));
        return sim.run();
      };
      expect((await fails(both(thenDo(badAction)), "PROCESS_FAILED")).message).to.include(
        `In ${name} mode: the action`,
      );

      const endless = async (sim) => {
        sim.spawn("a", async function insomniac(node) {
          while (node.mode === mode) await node.sleep(0.01);
        });
        await sim.run();
      };
      const overrun = await fails(both(endless, { maxTime: 0.1 }), "RUN_LIMIT");
      expect(overrun.message).to.match(new RegExp(`^In ${name} mode: Still running.*maxTime[^]*insomniac@a`));
    });
  }

  it("says that a fault exists only in simulation", async () => {
    for (const method of ["partition", "crash", "pause", "heal"]) {
      const scenario = async (sim) => {
        sim.spawn("a", () => {});
        await sim.run();
        sim[method]("a");
      };
      expect((await fails(both(scenario), "UNSUPPORTED")).message).to.include(
        `sim.${method} exists only in simulation`,
      );
    }
  });
});
