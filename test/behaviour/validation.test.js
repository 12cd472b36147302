import { deepStrictEqual } from "node:assert";
import { expect } from "chai";
import { GrasError, message, rpc, t } from "gras-ts";
import {
  Double,
  Marker,
  Num,
  fails,
  logged,
  onBothBackends,
  range,
  sender,
  serveUntilMarker,
  take,
} from "./harness.js";

onBothBackends("bad arguments", ({ solo }) => {
  const REJECTED = {
    "a port out of range": (node) => node.listen(65_536),
    "a port given as text": (node) => node.listen("4000"),
    "an address without a port": (node) => node.connect("localhost"),
    "a URL for an address": (node, self) => node.connect(`ws://${self}`, { timeout: 0 }),
    "a destination that is no peer": (node) => node.send({}, Num, 1),
    "a missing destination": (node) => node.deliver(undefined, Num, 1),
    "a type given by name": (node, self) => node.send(self, "num", 1),
    "a send of an RPC": (node, self) => node.send(self, Double, 1),
    "a call of a one-way message": (node, self) => node.call(self, Num, 1),
    "a negative simulatedBytes": (node, self) => node.send(self, Num, 1, { simulatedBytes: -1 }),
    "a receive of no types": (node) => node.receive([]),
    "a receive of an RPC": (node) => node.receive(Double, { timeout: 0 }),
    "a filter that is no function": (node) => node.receive(Num, { filter: true, timeout: 0 }),
    "a from that is no peer": (node) => node.receive(Num, { from: 7, timeout: 0 }),
    "a negative timeout": (node) => node.receive(Num, { timeout: -1 }),
    "a bare timeout for the options of receive": (node) => node.receive(Num, 0.1),
    "a bare timeout for the options of handle": (node) => node.handle("1s"),
    "a bare until for the options of serve": (node) => node.serve(() => true),
    "an async until": (node) => node.serve({ until: async () => false }),
    "an async filter, and keep the message": async (node, self) => {
      await node.send(self, Num, 1);
      return node.receive(Num, { filter: async () => false }).finally(() => node.receive(Num));
    },
    "a signal that is no signal": (node) => node.sleep(0, { signal: {} }),
    "a duration without a unit": (node) => node.sleep("5"),
    "a duration of NaN": (node) => node.sleep(NaN),
    "a concurrency of 0": (node) => node.serve({ concurrency: 0, duration: 0 }),
    "an until that is no function": (node) => node.serve({ until: true, duration: 0 }),
    "negative flops": (node) => node.compute(-1),
    "work that is no function": (node) => node.compute(1, 42),
    "a wait for what is no comm": (node) => node.waitAll([42]),
  };
  for (const [what, attempt] of Object.entries(REJECTED)) {
    it(`reject ${what}`, () =>
      solo(async (node) => fails(attempt(node, `127.0.0.1:${await node.listen(0)}`), "INVALID_ARGUMENT")));
  }

  const THROWN = {
    "on without a type": (node) => node.on("num", () => {}),
    "on without a callback": (node) => node.on(Num),
    "after with a bad delay": (node) => node.after("soon", () => {}),
    "after without a callback": (node) => node.after(1),
    "every with a period of 0": (node) => node.every(0, () => {}),
  };
  for (const [what, attempt] of Object.entries(THROWN)) {
    it(`throw from ${what}`, () =>
      solo(async (node) => {
        expect(() => attempt(node))
          .to.throw(GrasError)
          .with.property("code", "INVALID_ARGUMENT");
      }));
  }
});

onBothBackends("payloads", ({ run }) => {
  it("are refused with the path of the fault, and the connection goes on", () => {
    const Pair = t.struct({ left: t.struct({ data: t.array(t.float64) }) });
    const bad = { left: { data: [0, 1, 2, "3"] } };
    const types = { send: message("pair", Pair), deliver: message("pair", Pair), call: rpc("sum", Pair, t.void) };
    return run({
      async server(node) {
        expect(await take(node, [types.send, Num], 1)).to.deep.equal([1]);
      },
      async client(node, address) {
        const peer = await node.connect(address);
        for (const [verb, type] of Object.entries(types)) {
          const error = await fails(node[verb](peer, type, bad), "INVALID_PAYLOAD");
          const root = verb === "call" ? "request" : "";
          expect(error.message).to.include(`${root}.left.data[3]: expected float64, got string`);
          expect(error.maybeDelivered, verb).to.equal(false);
        }
        await node.send(peer, Num, 1);
      },
    });
  });

  const EXACT = {
    "-0, NaN and infinities": [t.array(t.float64), [-0, NaN, Infinity, -Infinity]],
    "the largest integers": [t.tuple([t.int64, t.uint64]), [-(2n ** 63n), 2n ** 64n - 1n]],
    "a map of 70,000 number keys": [t.map(t.int32, t.bool), new Map(range(70_000).map((key) => [key, true]))],
    "a __proto__ key": [t.map(t.string, t.int32), new Map([["__proto__", 1]])],
    "a Float64Array": [t.typedArray(Float64Array), Float64Array.of(1.5, -0)],
  };
  for (const [what, [description, value]] of Object.entries(EXACT)) {
    it(`keep ${what}`, async () => {
      const Value = message("value", description);
      const { server } = await run({
        server: (node) => take(node, Value, 1),
        client: (node, address) => node.send(address, Value, value),
      });
      expect(server[0]).to.not.equal(value);
      deepStrictEqual(server[0], value);
    });
  }

  it("keep a lone surrogate, or tell the sender", async () => {
    const Value = message("value", t.string);
    const { server, client } = await run({
      server: (node) => take(node, [Value, Marker], 1),
      async client(node, address) {
        const code = await node.send(address, Value, "a\ud800").catch((error) => error.code);
        if (code) await node.send(address, Marker, undefined);
        return code;
      },
    });
    expect([server[0], client]).to.be.deep.oneOf([
      ["a\ud800", undefined],
      [undefined, "INVALID_PAYLOAD"],
    ]);
  });

  it("are read alike on a new connection after one is lost", () => {
    const Point = message("point", t.struct({ x: t.int32 }));
    return run({
      async server(node) {
        const points = await take(node, Point, 2);
        expect(points).to.have.deep.members([{ x: 1 }, { x: 2 }]);
      },
      async client(node, address) {
        for (const x of [1, 2]) {
          const peer = await node.connect(address);
          await node.send(peer, Point, { x });
          peer.close();
        }
      },
    });
  });
});

onBothBackends("types", ({ run }) => {
  const OtherNum = message("num", t.string);

  it("live side by side in several versions", () => {
    const NewNum = message("num", t.string, { version: 2 });
    return run({
      async server(node) {
        expect(await take(node, NewNum, 1)).to.deep.equal(["two"]);
        expect(await take(node, message("num", t.int32), 1)).to.deep.equal([1]);
      },
      client: (node, address) => Promise.all([node.send(address, Num, 1), node.send(address, NewNum, "two")]),
    });
  });

  it("reject the receive and the deliver that disagree on a shape", () =>
    run({
      async server(node) {
        expect((await fails(node.receive(Num), "TYPE_MISMATCH")).message).to.include("num");
        await fails(node.receive(Num), "TYPE_MISMATCH");
        expect(await take(node, Num, 1)).to.deep.equal([1]);
      },
      async client(node, address) {
        await fails(node.deliver(address, OtherNum, "one"), "TYPE_MISMATCH");
        await node.send(address, OtherNum, "one");
        await node.send(address, Num, 1);
      },
    }));

  it("reject a call that disagrees on the request or the reply", () =>
    run({
      async server(node) {
        node.on(Double, (number) => number * 2);
        await serveUntilMarker(node);
      },
      async client(node, address) {
        await fails(node.call(address, rpc("double", t.string, t.int32), "1"), "TYPE_MISMATCH");
        await fails(node.call(address, rpc("double", t.int32, t.string), 1), "TYPE_MISMATCH");
        expect(await node.call(address, Double, 1)).to.equal(2);
        await node.send(address, Marker, undefined);
      },
    }));

  it("make handle log a mismatch as an error, and go on", async () => {
    const { server, logs } = await run({
      async server(node) {
        const seen = [];
        node.on(Num, (number) => void seen.push(number));
        await serveUntilMarker(node);
        return seen;
      },
      async client(node, address) {
        await node.send(address, OtherNum, "one");
        await sender(2)(node, address);
      },
    });
    expect(server).to.deep.equal([2]);
    expect(logged(logs, "error").map(({ host }) => host)).to.deep.equal(["server"]);
    expect(logged(logs, "error")[0].msg).to.include("num");
  });
});
