import { expect } from "chai";
import { block, fails, onBothBackends, rejection } from "./harness.js";

/** That of a default host, so that simulated seconds are real ones. */
const all = { machineSpeed: "1Gf" };

onBothBackends("measure", ({ mode, solo }) => {
  const play = (role) => solo(role, mode === "sim" ? { all } : {});

  it("resolves to the result, once the time that the work took has passed", async () => {
    const [result, seconds] = await play(async (node) => {
      const before = node.now();
      return [await node.measure(() => block(20) && 42), node.now() - before];
    });
    expect(result).to.equal(42);
    expect(seconds).to.be.at.least(0.02);
  });

  it("runs the work at once, and every time despite `once`", () =>
    play(async (node) => {
      let runs = 0;
      const first = node.measure(() => ++runs, { once: "count" });
      expect(runs).to.equal(1);
      expect([await first, await node.measure(() => ++runs, { once: "count" })]).to.deep.equal([1, 2]);
    }));

  it("rejects with what the work throws", () =>
    play(async (node) => {
      const error = await rejection(node.measure(() => JSON.parse("{")));
      expect(error).to.be.instanceOf(SyntaxError);
    }));

  it("refuses async work, whose own failure is then no unhandled rejection", () =>
    play(async (node) => {
      const error = await fails(
        node.measure(() => Promise.reject(new Error("late"))),
        "INVALID_ARGUMENT",
      );
      expect(error.message).to.match(/must not be async/);
      await node.sleep(0.001);
    }));

  it("refuses bad arguments before it runs anything", () =>
    play(async (node) => {
      expect((await fails(node.measure(), "INVALID_ARGUMENT")).message).to.match(/^measure: expected a function/);
      await fails(node.measure(expect.fail, { once: true }), "INVALID_ARGUMENT");
    }));

  it("is cancelled by a signal", () =>
    play(async (node) => {
      await fails(node.measure(expect.fail, { signal: AbortSignal.abort() }), "CANCELLED");
      const controller = new AbortController();
      const measuring = node.measure(() => 1, { signal: controller.signal });
      controller.abort();
      await fails(measuring, "CANCELLED");
    }));
});
