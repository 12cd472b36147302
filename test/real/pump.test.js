import { setImmediate as turn } from "node:timers/promises";
import { expect } from "chai";
import { Pump } from "../../packages/real/dist/pump.js";

describe("the pump", () => {
  it("lets what an event woke finish before the next event, and flushes last", async () => {
    const order = [];
    let wakeups = 0;
    const pump = new Pump(() => wakeups);
    const event = (name) => () => {
      wakeups++;
      order.push(name);
      void (async () => {
        for (let i = 0; i < 50; i++) await undefined;
        order.push(`after ${name}`);
        if (name === "frame") pump.whenIdle(() => order.push("flush"));
      })();
    };
    pump.post(event("frame"));
    pump.post(event("close"));
    await turn();
    expect(order).to.deep.equal(["frame", "after frame", "close", "after close", "flush"]);
  });
});
