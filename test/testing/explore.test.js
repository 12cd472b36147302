import { expect } from "chai";
import fc from "fast-check";
import { message, t } from "gras-ts";
import { explore } from "gras-ts/testing";
import { failureOf, withSeed } from "./failure-of.js";
import { bugs } from "./planted-bugs.js";
import { programs, scenarioOf } from "./random-program.js";

const Note = message("note", t.string);

/** Each sender sends the letters of its word to one receiver. */
function gather(words, outcomes) {
  return async (sim) => {
    const receiver = sim.spawn("hub", async (node) => {
      await node.listen(1);
      let seen = "";
      while (seen.length < words.join("").length) seen += (await node.receive(Note)).payload;
      return seen;
    });
    for (const word of words) {
      sim.spawn(word, async (node) => {
        for (const letter of word) await node.send("hub:1", Note, letter);
      });
    }
    await sim.run();
    outcomes.add(receiver.result);
  };
}

function shuffles(words) {
  if (words.every((word) => word === "")) return [""];
  return words.flatMap((word, i) => (word ? shuffles(words.with(i, word.slice(1))).map((rest) => word[0] + rest) : []));
}

describe("explore", () => {
  it("tries each order that connections allow, once", async () => {
    const words = ["ab", "cd", "e"];
    const outcomes = new Set();
    expect(await explore(gather(words, outcomes))).to.deep.equal({ runs: 30, complete: true });
    expect([...outcomes]).to.have.members(shuffles(words));
  });

  it("needs one run for pairs that have nothing to do with each other", async () => {
    const result = await explore(async (sim) => {
      for (const pair of [1, 2, 3, 4, 5]) {
        sim.spawn(`to${pair}`, (node) => node.listen(1).then(() => node.receive(Note)));
        sim.spawn(`from${pair}`, (node) => node.send(`to${pair}:1`, Note, ""));
      }
      await sim.run();
    });
    expect(result).to.deep.equal({ runs: 1, complete: true });
  });

  it("reaches exactly the outcomes of brute force, in fewer runs, on random programs", async () => {
    const total = { compared: 0, reduced: 0, brute: 0 };
    for (const program of fc.sample(programs, { seed: 5, numRuns: 120 })) {
      const [all, found] = [new Set(), new Set()];
      const brute = await explore(scenarioOf(program, all), { reduce: false, maxRuns: 300, logLevel: "silent" });
      if (!brute.complete) continue;
      const reduced = await explore(scenarioOf(program, found), { logLevel: "silent" });
      expect([...found], JSON.stringify(program)).to.have.members([...all]);
      expect(reduced.complete).to.equal(true);
      expect(reduced.runs).to.be.at.most(brute.runs);
      total.compared++;
      total.reduced += reduced.runs;
      total.brute += brute.runs;
    }
    expect(total.compared).to.be.above(90);
    expect(total.reduced).to.be.below(total.brute / 3);
  });

  it("races a timeout with a message", async () => {
    const outcomes = new Set();
    const { complete } = await explore(async (sim) => {
      const receiver = sim.spawn("b", async (node) => {
        await node.listen(1);
        return node.receive(Note, { timeout: 1 }).then(
          ({ payload }) => payload,
          ({ code }) => code,
        );
      });
      sim.spawn("a", (node) => node.send("b:1", Note, "in time").catch(() => undefined));
      await sim.run();
      outcomes.add(receiver.result);
    });
    expect([complete, [...outcomes].sort()]).to.deep.equal([true, ["TIMEOUT", "in time"]]);
  });

  it("shows an invariant every state, even those that differ only between processes", async () => {
    const scenario = async (sim) => {
      const inside = new Set();
      sim.invariant("one at a time", () => inside.size <= 1);
      for (const host of ["a", "b"]) {
        const main = async (node) => {
          await node.listen(1);
          await node.receive(Note);
          inside.add(host);
          await node.receive(Note);
          inside.delete(host);
        };
        sim.spawn(host, main);
      }
      sim.spawn("boss", async (node) => {
        for (const to of ["a:1", "a:1", "b:1", "b:1"]) await node.send(to, Note, "");
      });
      await sim.run();
    };
    expect((await failureOf(explore(scenario))).cause.code).to.equal("INVARIANT_VIOLATED");
  });

  it("is complete only if it is", async () => {
    expect(await explore(gather(["a", "b", "c"], new Set()), { maxRuns: 5 })).to.deep.equal({
      runs: 5,
      complete: false,
    });
    expect(await explore(gather(["a", "b", "c"], new Set()), { maxRuns: 6 })).to.deep.equal({
      runs: 6,
      complete: true,
    });
  });

  for (const name of ["a lost update", "an ordering deadlock", "an order assumed between connections"]) {
    it(`finds ${name} with a counterexample that replays, and clears the corrected program`, async () => {
      const { scenario } = bugs[name];
      const error = await failureOf(explore(scenario(false)));
      const again = await withSeed(error.seed, () => failureOf(explore(scenario(false))));
      expect([again.runs, again.timeline, again.cause.message]).to.deep.equal([1, error.timeline, error.cause.message]);
      expect((await explore(scenario(true))).complete).to.equal(true);
    });
  }

  it("refuses a scenario that does not repeat itself", async () => {
    let runs = 0;
    const error = await failureOf(explore((sim) => gather(runs++ ? ["a", "c"] : ["a", "b"], new Set())(sim)));
    expect(error.code).to.equal("NONDETERMINISM");
  });
});
