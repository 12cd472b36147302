import { expect } from "chai";
import { message, t } from "gras-ts";
import { BRIEF, Bytes, Double, Marker, Num, Text, fails, onBothBackends, range, take } from "./harness.js";

onBothBackends("limits", ({ run, solo }) => {
  // A small number counts as a little over 1,024 bytes, so the fourth one fills this queue.
  const ROOM_FOR_FOUR = { limits: { queueBytes: 4000 } };

  it("make send wait while the receiver's queue is full, and drop a send that gives up", () =>
    run(
      {
        async server(node) {
          await node.receive(Marker);
          expect(await take(node, Num, 5)).to.deep.equal([0, 1, 2, 3, 5]);
        },
        async client(node, address) {
          const peer = await node.connect(address);
          for (const number of range(4)) await node.send(peer, Num, number);
          expect((await fails(node.send(peer, Num, 4, { timeout: BRIEF }), "TIMEOUT")).maybeDelivered).to.equal(false);
          const waiting = node.send(peer, Num, 5);
          // Another connection has its own room.
          await node.send(address, Marker, undefined);
          await waiting;
        },
      },
      { server: ROOM_FOR_FOUR },
    ));

  it("keep a long stream flowing, in order, through a small queue", async () => {
    const roles = {
      server: (node) => take(node, Num, 100),
      client: (node, address) => Promise.all(range(100).map((number) => node.send(address, Num, number))),
    };
    expect((await run(roles, { server: ROOM_FOR_FOUR })).server).to.deep.equal(range(100));
  });

  it("let a message larger than the queue through", async () => {
    const roles = {
      server: (node) => take(node, Bytes, 2),
      client: (node, address) => Promise.all(range(2).map(() => node.send(address, Bytes, new Uint8Array(5000)))),
    };
    const { server } = await run(roles, { server: ROOM_FOR_FOUR });
    expect(server.map(({ length }) => length)).to.deep.equal([5000, 5000]);
  });

  it("give back the room of a message that was taken from behind others", () =>
    run(
      {
        async server(node) {
          expect(await take(node, Num, 10)).to.deep.equal(range(10));
          await take(node, Text, 3);
        },
        async client(node, address) {
          for (const text of "abc") await node.send(address, Text, text);
          for (const number of range(10)) await node.send(address, Num, number);
        },
      },
      { server: ROOM_FOR_FOUR },
    ));

  it("never block a reply", () =>
    run(
      {
        async server(node) {
          const { from } = await node.receive(Marker);
          for (const number of range(4)) await node.send(from, Num, number);
          await fails(node.send(from, Num, 4, { timeout: BRIEF }), "TIMEOUT");
          node.on(Double, (number) => number * 2);
          await node.handle();
        },
        async client(node, address) {
          await node.send(address, Marker, undefined);
          expect(await node.call(address, Double, 2)).to.equal(4);
        },
      },
      { client: ROOM_FOR_FOUR },
    ));

  it("fail a waiting send when the connection is lost", () =>
    run(
      {
        server: (node) => take(node, Marker, 1),
        async client(node, address) {
          const peer = await node.connect(address);
          for (const number of range(4)) await node.send(peer, Num, number);
          const waiting = fails(node.send(peer, Num, 4), "CONNECTION_LOST");
          await node.send(address, Marker, undefined);
          expect((await waiting).maybeDelivered).to.equal(false);
        },
      },
      { server: ROOM_FOR_FOUR },
    ));

  const Tree = t.lazy(() => t.array(Tree));
  const nested = (depth) => (depth === 0 ? [] : [nested(depth - 1)]);
  const REFUSED = {
    maxMessageBytes: [1000, Bytes, new Uint8Array(2000), new Uint8Array(900), "MESSAGE_TOO_LARGE"],
    maxDepth: [16, message("tree", Tree), nested(40), nested(3), "INVALID_PAYLOAD"],
  };
  for (const [limit, [value, type, over, under, code]] of Object.entries(REFUSED)) {
    for (const side of ["client", "server"]) {
      it(`tell the sender of a message over the ${side}'s ${limit}, and keep the connection`, async () => {
        const roles = {
          server: (node) => take(node, type, 1),
          async client(node, address) {
            const peer = await node.connect(address);
            const error = await fails(node.send(peer, type, over), code);
            expect(error.message).to.include(limit);
            expect(error.maybeDelivered).to.equal(false);
            await node.send(peer, type, under);
          },
        };
        const { server } = await run(roles, { [side]: { limits: { [limit]: value } } });
        expect([...server[0]]).to.deep.equal([...under]);
      });
    }
  }

  it("refuse more than maxPending waiting calls, until one ends", () =>
    solo(
      async (node) => {
        const waiting = range(3).map(() => node.receive(Num));
        expect((await fails(node.receive(Num), "QUEUE_FULL")).message).to.include("maxPending");
        await fails(node.sleep(1), "QUEUE_FULL");
        waiting[0].cancel();
        await node.sleep(0);
      },
      { all: { limits: { maxPending: 3 } } },
    ));

  it("accept no more than maxConnections, until one is closed and read", () =>
    run(
      {
        async server(node) {
          expect(await take(node, Num, 2)).to.deep.equal([1, 3]);
        },
        async client(node, address) {
          const first = await node.connect(address);
          await fails(node.connect(address, { timeout: 0.05 }), "TIMEOUT");
          await node.deliver(first, Num, 1);
          first.close();
          await node.send(address, Num, 3);
        },
      },
      { server: { limits: { maxConnections: 1 } } },
    ));

  it("are checked before the process starts", async () => {
    for (const limits of [{ queueBytes: 0 }, { maxDepth: 1.5 }, { silence: "long" }, { queueSize: 1 }]) {
      const error = await fails(
        solo(async () => {}, { all: { limits } }),
        "INVALID_ARGUMENT",
      );
      expect(error.message).to.include(Object.keys(limits)[0]);
    }
  });
});
