import { expect } from "chai";
import { Simulation } from "gras-ts/sim";
import { check, explore } from "gras-ts/testing";
import { Member } from "./app.ts";

const HOSTS = ["alpha", "beta", "gamma", "delta", "epsilon"];

/** Deploys members that never have two leaders, and returns a function that lists who leads. */
function deploy(sim, hosts = HOSTS) {
  const members = new Map();
  function member(node) {
    members.set(node.host, new Member(node));
    return members.get(node.host).run(Infinity);
  }
  sim.deploy(
    { member },
    hosts.map((host) => ({ host, role: "member" })),
  );

  const leaders = () => hosts.filter((host) => members.get(host)?.leads);
  sim.invariant("at most one leader", () => leaders().length <= 1);
  return leaders;
}

describe("leader-election", () => {
  let sim, leaders, first;

  beforeEach(async () => {
    sim = new Simulation();
    leaders = deploy(sim);
    await sim.run({ until: 5 });
    [first] = leaders();
  });

  it("elects a leader, and keeps it while nothing goes wrong", async () => {
    await sim.run({ until: "1min" });
    expect(leaders()).to.deep.equal([first]);
    expect(sim.logs.filter(({ msg }) => msg.startsWith("Leads"))).to.have.length(1);
  });

  it("replaces a leader that crashes, which comes back as a follower", async () => {
    sim.crash(first);
    sim.at(10, () => sim.restart(first));
    await sim.run({ until: 15 });
    expect(leaders()).to.have.length(1).and.not.include(first);
    expect(sim.logs.at(-1)).to.include({ host: first }).and.have.property("msg").that.includes(`Backs ${leaders()[0]}`);
  });

  it("moves the lead to the larger side of a partition", async () => {
    const minority = [first, HOSTS.find((host) => host !== first)];
    sim.partition(minority);
    await sim.run({ until: 10 });
    expect(leaders()).to.have.length(1);
    expect(minority).not.to.include(leaders()[0]);
  });

  it("has no leader without a majority, and one again once healed", async () => {
    sim.partition(["alpha", "beta"]);
    sim.partition(["gamma", "delta"]);
    await sim.run({ until: 10 });
    expect(leaders()).to.deep.equal([]);
    sim.heal();
    await sim.run({ until: 20 });
    expect(leaders()).to.have.length(1);
  });

  it("does not let a frozen leader wake up as a second one", async () => {
    sim.pause(first);
    sim.at(10, () => sim.resume(first));
    await sim.run({ until: 15 });
    expect(leaders()).to.have.length(1).and.not.include(first);
  });
});

describe("leader-election, under many seeds", () => {
  const THREE = HOSTS.slice(0, 3);

  it("never has two leaders, and has one once the faults are over", async () => {
    const scenario = async (sim) => {
      const leaders = deploy(sim, THREE);
      await sim.run({ until: 20 });
      expect(leaders()).to.have.length(1);
    };
    await check(scenario, { faults: { kinds: ["partition", "crash", "pause", "skew", "disconnect"], until: 6 } });
  });

  it("honours the lease of a frozen leader, though its backers have forgotten it", async () => {
    const scenario = async (sim) => {
      const leaders = deploy(sim, THREE);
      while (leaders().length === 0) await sim.run({ until: sim.now + 1 });
      const [leader] = leaders();
      sim.pause(leader);
      for (const host of THREE) if (host !== leader) sim.restart(host);
      await sim.run({ until: sim.now + 1 });
    };
    await check(scenario, { runs: 30 });
  });

  it("never has two leaders in any order of a first election between two", async () => {
    const scenario = async (sim) => {
      deploy(sim, HOSTS.slice(0, 2));
      await sim.run({ until: 2 });
    };
    expect(await explore(scenario)).to.include({ complete: true });
  });
});
