import { expect } from "chai";
import { message, t } from "gras-ts";
import {
  BRIEF,
  Bytes,
  Double,
  Marker,
  Num,
  Text,
  fails,
  onBothBackends,
  range,
  rejection,
  sender,
  serveUntilMarker,
  take,
} from "./harness.js";

onBothBackends("send", ({ mode, run }) => {
  it("keeps order on each connection, and delivers once", () =>
    run({
      async server(node) {
        for (const from of ["a", "b"]) expect(await take(node, Num, 300, { from })).to.deep.equal(range(300));
        await take(node, Marker, 2);
        await fails(node.receive(Num, { timeout: 0 }), "TIMEOUT");
      },
      a: sender(...range(300)),
      b: sender(...range(300)),
    }));

  it("keeps the order of sends that are not awaited, and a small message behind a large one", async () => {
    const sizes = [1, 2_000_000, 2, 100_000, 3];
    const { server } = await run({
      server: (node) => take(node, Bytes, sizes.length),
      client: (node, address) => Promise.all(sizes.map((size) => node.send(address, Bytes, new Uint8Array(size)))),
    });
    expect(server.map(({ length }) => length)).to.deep.equal(sizes);
  });

  it("copies the payload at the time of the call", async () => {
    const Record = message("record", t.struct({ list: t.array(t.int32), bytes: t.bytes }));
    const { server } = await run({
      server: (node) => take(node, Record, 2),
      async client(node, address) {
        for (const verb of ["send", "deliver"]) {
          const payload = { list: [1], bytes: Uint8Array.of(1) };
          const sent = node[verb](address, Record, payload);
          payload.list.push(2);
          payload.bytes[0] = 2;
          await sent;
        }
      },
    });
    for (const { list, bytes } of server) expect([list, [...bytes]]).to.deep.equal([[1], [1]]);
  });

  it("charges simulatedBytes in simulation only", async () => {
    const { client } = await run({
      async server(node) {
        node.on(Double, (number) => number * 2);
        node.on(Num, () => {});
        await serveUntilMarker(node);
      },
      async client(node, address) {
        // Sending this much for real, or waiting as long as it takes, would outlast the test.
        const options = { simulatedBytes: 125e9, timeout: "1d" };
        const times = [node.now()];
        await node.deliver(address, Num, 1, options);
        times.push(node.now());
        expect(await node.call(address, Double, 1, options)).to.equal(2);
        times.push(node.now());
        await node.send(address, Num, 1, options);
        await node.deliver(address, Marker, undefined);
        return [...times, node.now()];
      },
    });
    for (const step of [1, 2, 3]) expect(client[step] - client[step - 1]).to.be.at.least(mode === "sim" ? 1000 : 0);
  });
});

onBothBackends("receive", ({ run, solo }) => {
  const mixed = async (node, address) => {
    await node.send(address, Num, 1);
    await node.send(address, Text, "a");
    await node.send(address, Num, 2);
    await node.send(address, Marker, undefined);
  };

  it("resolves to the type, the payload and the sender, and leaves other types queued", () =>
    run({
      async server(node) {
        const { type, payload, from } = await node.receive(Text);
        expect(type).to.equal(Text);
        expect([payload, from.host]).to.deep.equal(["a", "client"]);
        expect(await take(node, Num, 2)).to.deep.equal([1, 2]);
      },
      client: mixed,
    }));

  it("takes the oldest of several types", () =>
    run({
      async server(node) {
        await node.receive(Marker);
        expect(await take(node, [Text, Num], 3)).to.deep.equal([1, "a", 2]);
      },
      client: mixed,
    }));

  it("filters on the payload and the sender, and leaves the rest in order", () =>
    run({
      async server(node) {
        const filter = (number, from) => number % 2 === 0 && from.host === "client";
        expect(await take(node, Num, 2, { filter })).to.deep.equal([2, 4]);
        expect(await take(node, Num, 2)).to.deep.equal([1, 3]);
      },
      client: sender(1, 2, 3, 4),
    }));

  it("rejects with what its filter throws, and keeps the message", () =>
    run({
      async server(node) {
        const thrown = new Error("bad filter");
        const filter = () => {
          throw thrown;
        };
        expect(await rejection(node.receive(Num, { filter }))).to.equal(thrown);
        expect(await take(node, Num, 1)).to.deep.equal([1]);
      },
      client: sender(1),
    }));

  it("selects by peer, host name or address", () =>
    run({
      async server(node) {
        const { from } = await node.receive(Marker, { from: "a" });
        await node.receive(Marker, { from: "b" });
        expect(await take(node, Num, 1, { from: "b" })).to.deep.equal([3]);
        expect(await take(node, Num, 1, { from })).to.deep.equal([1]);
        expect(await take(node, Num, 1, { from: "b:0" })).to.deep.equal([4]);
        expect(await take(node, Num, 1, { from: from.address })).to.deep.equal([2]);
      },
      a: sender(1, 2),
      b: sender(3, 4),
    }));

  it("serves several waiting calls in the order that they were made", () =>
    run({
      async server(node) {
        const received = await Promise.all([node.receive(Num), node.receive([Num, Text]), node.receive(Num)]);
        expect(received.map(({ payload }) => payload)).to.deep.equal([1, 2, 3]);
      },
      client: sender(1, 2, 3),
    }));

  it("beats a callback to a message", () =>
    run({
      async server(node) {
        const handled = [];
        node.on(Num, (number) => void handled.push(number));
        const serving = serveUntilMarker(node);
        expect(await take(node, Num, 1)).to.deep.equal([1]);
        await serving;
        expect(handled).to.deep.equal([2]);
      },
      client: sender(1, 2),
    }));

  it("lets the receiver act on one message before the next of a burst is matched", () =>
    run({
      async server(node) {
        const [first, second] = [node.receive(Num), node.receive(Text)];
        await first;
        for (let turn = 0; turn < 20; turn++) await null;
        expect(second.done).to.equal(false);
        second.cancel();
        expect(await take(node, Text, 1)).to.deep.equal(["a"]);
      },
      async client(node, address) {
        const peer = await node.connect(address);
        await Promise.all([node.send(peer, Num, 1), node.send(peer, Text, "a")]);
      },
    }));

  it("loses no message when it is cancelled, aborted or timed out", () =>
    run({
      async server(node) {
        const { from } = await node.receive(Marker);
        const controller = new AbortController();
        const [cancelled, aborted] = [node.receive(Num), node.receive(Num, { signal: controller.signal })];
        cancelled.cancel();
        controller.abort();
        await Promise.all([fails(cancelled, "CANCELLED"), fails(aborted, "CANCELLED")]);
        await fails(node.receive(Num, { timeout: BRIEF }), "TIMEOUT");
        await node.send(from, Marker, undefined);
        await node.receive(Marker);
        await fails(node.receive(Num, { signal: controller.signal }), "CANCELLED");
        expect(await take(node, Num, 2)).to.deep.equal([1, 2]);
      },
      async client(node, address) {
        await node.send(address, Marker, undefined);
        await node.receive(Marker);
        await sender(1, 2)(node, address);
      },
    }));

  it("takes a queued message with a timeout of 0", () =>
    solo(async (node) => {
      await sender(1)(node, `127.0.0.1:${await node.listen(0)}`);
      await node.receive(Marker);
      expect(await take(node, Num, 1, { timeout: 0 })).to.deep.equal([1]);
    }));
});

onBothBackends("deliver", ({ run }) => {
  for (const [taker, takeOne] of Object.entries({
    receive: async (node) => (await node.receive(Num)).payload,
    async "a callback"(node) {
      let taken;
      node.on(Num, (number) => void (taken = number));
      await node.handle();
      return taken;
    },
  })) {
    it(`resolves only once ${taker} has taken the message`, () =>
      run({
        async server(node) {
          const { from } = await node.receive(Marker);
          await node.send(from, Marker, undefined);
          await node.receive(Marker);
          expect(await takeOne(node)).to.equal(7);
        },
        async client(node, address) {
          const delivery = node.deliver(address, Num, 7);
          await node.send(address, Marker, undefined);
          await node.receive(Marker);
          expect(delivery.done).to.equal(false);
          await node.send(address, Marker, undefined);
          expect(await delivery).to.equal(undefined);
          expect(delivery.done).to.equal(true);
        },
      }));
  }

  it("keeps its place among sends", () =>
    run({
      async server(node) {
        expect(await take(node, Num, 3)).to.deep.equal([1, 2, 3]);
      },
      client: (node, address) =>
        Promise.all([node.send(address, Num, 1), node.deliver(address, Num, 2), node.send(address, Num, 3)]),
    }));

  it("is withdrawn when it times out or is cancelled", () =>
    run({
      async server(node) {
        await node.receive(Marker);
        expect(await take(node, Num, 1)).to.deep.equal([3]);
      },
      async client(node, address) {
        const peer = await node.connect(address);
        const cancelled = node.deliver(peer, Num, 1);
        expect((await fails(node.deliver(peer, Num, 2, { timeout: BRIEF }), "TIMEOUT")).maybeDelivered).to.equal(true);
        cancelled.cancel();
        await fails(cancelled, "CANCELLED");
        await sender(3)(node, peer);
      },
    }));

  it("fails when the receiver ends without taking it", () =>
    run({
      server: (node) => take(node, Marker, 1),
      async client(node, address) {
        const delivery = fails(node.deliver(address, Num, 1), "CONNECTION_LOST");
        await node.send(address, Marker, undefined);
        expect((await delivery).maybeDelivered).to.equal(true);
      },
    }));
});
