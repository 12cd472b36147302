import { expect } from "chai";
import { BRIEF, Marker, Num, fails, onBothBackends, rejection, sender } from "./harness.js";

onBothBackends("timers", ({ mode, solo }) => {
  it("fire once, and only inside handle", () =>
    solo(async (node) => {
      let count = 0;
      node.after(0, () => count++);
      await node.sleep(BRIEF);
      expect(count).to.equal(0);
      expect(await node.handle()).to.equal(true);
      expect(await node.handle({ timeout: BRIEF })).to.equal(false);
      expect(count).to.equal(1);
    }));

  it("never fire early", () =>
    solo(async (node) => {
      for (const delay of [0.0001, 0.0009, 0.001, 0.0011, 0.0025, 0.0049]) {
        let firedAt;
        const start = node.now();
        node.after(delay, () => (firedAt = node.now()));
        await node.handle();
        expect(firedAt).to.be.at.least(start + delay);
        await node.sleep(delay);
        expect(node.now()).to.be.at.least(firedAt + delay);
      }
    }));

  it("wait when set for 30 days", () =>
    solo(async (node) => {
      let woke = false;
      node.after("30d", () => (woke = true));
      node.every("30d", () => (woke = true));
      void node.sleep("30d").then(() => (woke = true));
      const handling = node.handle({ timeout: "30d" }).then(() => (woke = true));
      await node.sleep(BRIEF);
      // Now the 30 days are the next thing that the backend has to wait for.
      if (mode === "real") await Promise.race([handling, new Promise((resolve) => setTimeout(resolve, 20))]);
      expect(woke).to.equal(false);
    }));

  it("fire by due time, and ties in creation order", () =>
    solo(async (node) => {
      const fired = [];
      node.after(0, () => fired.push("first"));
      for (const name of "abcdefgh") node.after("5ms", () => fired.push(name));
      node.after("6ms", () => fired.push("last"));
      await node.serve({ until: () => fired.length === 10 });
      expect(fired).to.deep.equal(["first", ..."abcdefgh", "last"]);
    }));

  it("let a short one overtake a long one", () =>
    solo(async (node) => {
      const fired = [];
      node.after("1h", () => fired.push("long"));
      const handling = node.handle();
      node.after("1ms", () => fired.push("short"));
      await handling;
      expect(fired).to.deep.equal(["short"]);
    }));

  it("go before messages when due", () =>
    solo(async (node) => {
      const seen = [];
      node.on(Num, () => void seen.push("message"));
      await sender(1)(node, `127.0.0.1:${await node.listen(0)}`);
      await node.receive(Marker);
      node.after(0, () => seen.push("timer"));
      await node.serve({ until: () => seen.length === 2 });
      expect(seen).to.deep.equal(["timer", "message"]);
    }));

  it("repeat without drift, however long a tick takes", () =>
    solo(async (node) => {
      const seen = [];
      const start = node.now();
      node.every("5ms", async () => {
        expect(node.now()).to.be.at.least(start + 0.005 * seen.push("tick") - 1e-9);
        await node.sleep("4ms");
      });
      // Drifting ticks would come at 5, 14 and 23 ms, and so only three of them before this.
      node.after("26ms", () => seen.push("end"));
      await node.serve({ until: () => seen.includes("end") });
      expect(seen.indexOf("end")).to.be.at.least(5);
    }));

  it("catch up tick by tick when late", () =>
    solo(async (node) => {
      let ticks = 0;
      node.every("2ms", () => ticks++);
      await node.sleep("11ms");
      for (const expected of [1, 2, 3, 4, 5]) {
        expect(await node.handle({ timeout: 0 })).to.equal(true);
        expect(ticks).to.equal(expected);
      }
    }));

  it("can be cancelled when waiting, when due, and from their own callback", () =>
    solo(async (node) => {
      const fired = [];
      node.after("1ms", () => fired.push("waiting")).cancel();
      const due = node.after(0, () => fired.push("due"));
      const repeating = node.every("1ms", () => fired.push("tick") === 2 && repeating.cancel());
      await node.sleep("5ms");
      due.cancel();
      due.cancel();
      await node.serve({ until: () => fired.length === 2 });
      expect(await node.handle({ timeout: BRIEF })).to.equal(false);
      expect(fired).to.deep.equal(["tick", "tick"]);
    }));

  it("all end with cancelTimers, which spares sleeps and timeouts", () =>
    solo(async (node) => {
      node.after(0, () => {});
      node.every("1ms", () => {});
      const waits = [node.sleep(BRIEF), fails(node.receive(Num, { timeout: BRIEF }), "TIMEOUT")];
      node.cancelTimers();
      await Promise.all(waits);
      expect(await node.handle({ timeout: BRIEF })).to.equal(false);
    }));

  it("count when due exactly at the end of serve's duration", () =>
    solo(async (node) => {
      let [ticks, fired] = [0, false];
      // In floating point, 3 * 0.003 is more than 0.009.
      node.every(0.003, () => ticks++);
      node.after(0.009, () => (fired = true));
      await node.serve({ duration: 0.009 });
      expect(fired).to.equal(true);
      expect(ticks).to.be.at.least(3);
    }));

  it("all count when due within serve's duration, even if a callback holds them up", () =>
    solo(async (node) => {
      let ticks = 0;
      node.every("2ms", () => ++ticks === 1 && node.sleep("12ms"));
      await node.serve({ duration: "10ms" });
      expect(ticks).to.be.at.least(5);
    }));

  it("are not crowded out of serve's duration by one that is catching up", () =>
    solo(async (node) => {
      let [ticks, fired] = [0, false];
      node.every("2ms", () => ++ticks === 1 && node.sleep("12ms"));
      node.after("9ms", () => (fired = true));
      await node.serve({ duration: "10ms" });
      expect(fired).to.equal(true);
    }));

  it("throw out of handle", () =>
    solo(async (node) => {
      const thrown = new Error("boom");
      node.after(0, () => {
        throw thrown;
      });
      expect(await rejection(node.handle())).to.equal(thrown);
    }));
});

onBothBackends("the clock", ({ mode, solo }) => {
  it("counts seconds, and takes durations with a unit", () =>
    solo(async (node) => {
      for (const duration of [0.004, "4ms", "4000us", "0.004s"]) {
        const start = node.now();
        await node.sleep(duration);
        expect(node.now()).to.be.at.least(start + 0.004);
        if (mode === "sim") expect(node.now()).to.equal(start + 0.004);
      }
    }));

  it("lets the promises of one wake-up settle before the next", () =>
    solo(async (node) => {
      const seen = [];
      const sleeper = async (name) => {
        await node.sleep("2ms");
        for (let turn = 0; turn < 20; turn++) await null;
        seen.push(name);
      };
      await Promise.all([sleeper("a"), node.sleep("2ms").then(() => seen.push("b"))]);
      expect(seen).to.deep.equal(["a", "b"]);
    }));
});

onBothBackends("compute", ({ mode, solo }) => {
  it("runs the work once, and charges flops in simulation only", () =>
    solo(async (node) => {
      let runs = 0;
      const start = node.now();
      expect(await node.compute(1e15, () => ++runs)).to.equal(1);
      expect(await node.compute(1, async () => ++runs)).to.equal(2);
      expect(await node.compute(0)).to.equal(undefined);
      if (mode === "sim") expect(node.now()).to.be.at.least(start + 1000);
    }));

  it("rejects with what the work throws", () =>
    solo(async (node) => {
      const thrown = new Error("boom");
      const work = () => {
        throw thrown;
      };
      expect(await rejection(node.compute(1, work))).to.equal(thrown);
    }));
});
