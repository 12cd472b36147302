import { getEventListeners } from "node:events";
import { setImmediate } from "node:timers/promises";
import { expect } from "chai";
import * as gras from "gras-ts";
import { BRIEF, Double, Marker, Num, Text, fails, onBothBackends, sender } from "./harness.js";

/** Each of these waits for ever in a process that talks only to itself. */
const ENDLESS = {
  connect: (node, { vacant }, options) => node.connect(vacant, options),
  send: (node, { vacant }, options) => node.send(vacant, Num, 1, options),
  deliver: (node, { self }, options) => node.deliver(self, Num, 1, options),
  receive: (node, _, options) => node.receive(Text, options),
  call: (node, { self }, options) => node.call(self, Double, 1, options),
  waitAll: (node, _, options) => node.waitAll([node.receive(Text)], options),
  waitAny: (node, _, options) => node.waitAny([node.receive(Text)], options),
  handle: (node, _, options) => node.handle(options),
  serve: (node, _, options) => node.serve(options),
  sleep: (node, _, options) => node.sleep("1w", options),
  compute: (node, _, options) => node.compute(1, () => new Promise(() => {}), options),
};

onBothBackends("timeouts and signals", ({ mode, solo }) => {
  const alone = (role) =>
    solo(async (node, _, port) =>
      role(node, { vacant: `127.0.0.1:${port}`, self: await node.connect(`127.0.0.1:${await node.listen(0)}`) }),
    );

  for (const [name, start] of Object.entries(ENDLESS)) {
    it(`end ${name}`, () =>
      alone(async (node, targets) => {
        const began = node.now();
        const timed = start(node, targets, { timeout: "2ms" });
        if (name === "handle") expect(await timed).to.equal(false);
        else await fails(timed, "TIMEOUT");
        expect(node.now()).to.be.at.least(began + 0.002);

        const controller = new AbortController();
        const aborted = fails(start(node, targets, { signal: controller.signal }), "CANCELLED");
        await node.sleep("1ms");
        controller.abort();
        await aborted;
        await fails(start(node, targets, { signal: controller.signal }), "CANCELLED");
      }));
  }

  it("end listen before it starts", () =>
    solo(async (node, _, port) => {
      await fails(node.listen(port, { signal: AbortSignal.abort() }), "CANCELLED");
      expect(await node.listen(port)).to.equal(port);
    }));

  it("leave no listener on a signal", () =>
    alone(async (node, { self }) => {
      const { signal } = new AbortController();
      await node.sleep(0, { signal });
      await Promise.all([node.deliver(self, Num, 1, { signal }), node.receive(Num, { signal })]);
      await fails(node.receive(Num, { signal, timeout: 0 }), "TIMEOUT");
      expect(getEventListeners(signal, "abort")).to.deep.equal([]);
    }));

  // Only a simulated clock makes these waits affordable.
  if (mode === "sim") {
    it("default to 30 s for connect and call, and an idle peer is not lost", () =>
      alone(async (node, targets) => {
        const patient = ["deliver", "receive"].map((name) => ENDLESS[name](node, targets));
        for (const name of ["connect", "call"]) {
          const began = node.now();
          await fails(ENDLESS[name](node, targets), "TIMEOUT");
          expect(node.now()).to.be.closeTo(began + 30, 1e-9);
        }
        await node.sleep("1w");
        expect([...patient.map(({ done }) => done), targets.self.closed]).to.deep.equal([false, false, false]);
      }));
  }
});

onBothBackends("comms", ({ run, solo }) => {
  it("are promises that say when they are done, and ignore a late cancel", () =>
    run({
      async server(node) {
        const comm = node.receive(Num);
        expect(comm).to.be.instanceOf(Promise);
        expect(comm.done).to.equal(false);
        await node.receive(Marker);
        expect(comm.done).to.equal(true);
        comm.cancel();
        expect((await comm).payload).to.equal(1);
      },
      client: sender(1),
    }));

  it("are no unhandled rejection when cancelled and never awaited", async () => {
    const unhandled = [];
    const note = (error) => unhandled.push(error);
    process.on("unhandledRejection", note);
    try {
      await solo(async (node) => {
        const self = `127.0.0.1:${await node.listen(0)}`;
        for (const comm of [node.receive(Text), node.deliver(self, Num, 1), node.call(self, Double, 1)]) {
          comm.cancel();
          expect(comm.done).to.equal(true);
        }
        await node.sleep(BRIEF);
      });
      await setImmediate();
    } finally {
      process.off("unhandledRejection", note);
    }
    expect(unhandled).to.deep.equal([]);
  });

  for (const [where, owner] of Object.entries({ exported: () => gras, "on the node": (node) => node })) {
    describe(`waitAll and waitAny, ${where}`, () => {
      it("give every result in the order asked", () =>
        run({
          async server(node) {
            const results = await owner(node).waitAll([node.receive(Marker), node.receive(Num)]);
            expect(results.map(({ payload }) => payload)).to.deep.equal([undefined, 1]);
            expect(await owner(node).waitAll([])).to.deep.equal([]);
          },
          client: sender(1),
        }));

      it("give the first failure, and leave the others running", () =>
        solo(async (node) => {
          const other = node.receive(Text);
          await fails(owner(node).waitAll([other, node.receive(Num, { timeout: BRIEF })]), "TIMEOUT");
          expect(other.done).to.equal(false);
        }));

      it("give the index of the first to end, and leave the others running", () =>
        run({
          async server(node) {
            const comms = [node.receive(Text), node.receive(Marker), node.receive(Num)];
            expect(await owner(node).waitAny(comms)).to.equal(2);
            expect(comms[0].done).to.equal(false);
            expect(await owner(node).waitAny([comms[0], comms[2]])).to.equal(1);
          },
          client: sender(1),
        }));

      it("count a failure as an end", () =>
        solo(async (node) => {
          const comms = [node.receive(Text), node.receive(Num, { timeout: BRIEF })];
          expect(await owner(node).waitAny(comms)).to.equal(1);
          await fails(comms[1], "TIMEOUT");
        }));

      it("take a timeout", () =>
        solo(async (node) => {
          const comms = [node.receive(Text)];
          await fails(owner(node).waitAll(comms, { timeout: 0 }), "TIMEOUT");
          await fails(owner(node).waitAny(comms, { timeout: 0 }), "TIMEOUT");
          expect(comms[0].done).to.equal(false);
        }));

      it("refuse to wait for any of none", () => solo((node) => fails(owner(node).waitAny([]), "INVALID_ARGUMENT")));
    });
  }
});
