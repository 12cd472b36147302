import { expect } from "chai";
import { PASS, rpc, t } from "gras-ts";
import { BRIEF, Double, Marker, fails, onBothBackends, range, serveUntilMarker } from "./harness.js";

onBothBackends("call", ({ run, solo }) => {
  /** Runs `client` against a server that answers `type` with `callback`. */
  const against = (type, callback, client, { serve, ...options } = {}) =>
    run(
      {
        async server(node) {
          node.on(type, (request, from) => callback(request, from, node));
          await serveUntilMarker(node, serve);
        },
        async client(node, address) {
          const peer = await node.connect(address);
          await client(node, peer);
          await node.send(peer, Marker, undefined);
        },
      },
      options,
    );

  const picky = (number) => {
    if (number < 0) throw new RangeError("too small");
    return number * 2;
  };

  it("resolves to the callback's result, and tells the callback who asked", () =>
    against(
      rpc("greet", t.string, t.string),
      async (word, from) => `${word} ${from.host}`,
      async (node, peer) => {
        expect(await node.call(peer, rpc("greet", t.string, t.string), "hello")).to.equal("hello client");
      },
    ));

  it("may have many in flight", () =>
    against(Double, picky, async (node, peer) => {
      const replies = await Promise.all(range(500).map((number) => node.call(peer, Double, number)));
      expect(replies).to.deep.equal(range(500).map((number) => number * 2));
    }));

  it("matches replies that come out of order", () => {
    let release;
    const answer = (number) => (number === 1 ? new Promise((resolve) => (release = resolve)) : number * 2);
    return against(
      Double,
      (number) => {
        if (number === 3) release(2);
        return answer(number);
      },
      async (node, peer) => {
        const slow = node.call(peer, Double, 1);
        expect(await node.call(peer, Double, 2)).to.equal(4);
        expect(slow.done).to.equal(false);
        expect(await Promise.all([slow, node.call(peer, Double, 3)])).to.deep.equal([2, 6]);
      },
      { serve: { concurrency: 2 } },
    );
  });

  for (const [how, callback] of Object.entries({ throw: picky, rejection: async (number) => picky(number) })) {
    it(`reports a ${how} as REMOTE_ERROR without its stack, and the server goes on`, () =>
      against(Double, callback, async (node, peer) => {
        const error = await fails(node.call(peer, Double, -1), "REMOTE_ERROR");
        expect(error.remote).to.deep.equal({ name: "RangeError", message: "too small", host: "server" });
        expect(error.message).to.include("too small").and.include("server");
        expect(error.maybeDelivered).to.equal(true);
        expect(await node.call(peer, Double, 1)).to.equal(2);
      }));
  }

  it("carries the remote stack with exposeStacks", () =>
    against(
      Double,
      picky,
      async (node, peer) => {
        expect((await fails(node.call(peer, Double, -1), "REMOTE_ERROR")).remote.stack).to.include("picky");
      },
      { all: { exposeStacks: true } },
    ));

  it("reports a thrown value that is no Error", () =>
    against(
      Double,
      () => Promise.reject("just text"),
      async (node, peer) => {
        expect((await fails(node.call(peer, Double, 1), "REMOTE_ERROR")).remote.message).to.equal("just text");
      },
    ));

  it("reports a GrasError in the callback as REMOTE_ERROR, not as the caller's own", () =>
    against(
      Double,
      (_, __, node) => node.sleep(60, { timeout: 0 }),
      (node, peer) => fails(node.call(peer, Double, 1), "REMOTE_ERROR"),
    ));

  it("is REMOTE_ERROR when every callback passes", () =>
    against(
      Double,
      () => PASS,
      async (node, peer) => {
        expect((await fails(node.call(peer, Double, 1), "REMOTE_ERROR")).message).to.include("double");
      },
    ));

  it("reports an invalid reply as INVALID_PAYLOAD, and the server goes on", () =>
    against(
      Double,
      (number) => (number === 0 ? "zero" : number * 2),
      async (node, peer) => {
        expect((await fails(node.call(peer, Double, 0), "INVALID_PAYLOAD")).message).to.include("expected int32");
        expect(await node.call(peer, Double, 1)).to.equal(2);
      },
    ));

  for (const side of ["server", "client"]) {
    it(`reports a reply over the ${side}'s limit as MESSAGE_TOO_LARGE, and the server goes on`, () => {
      const Fetch = rpc("fetch", t.int32, t.bytes);
      return against(
        Fetch,
        (size) => new Uint8Array(size),
        async (node, peer) => {
          await fails(node.call(peer, Fetch, 2000), "MESSAGE_TOO_LARGE");
          expect(await node.call(peer, Fetch, 10)).to.have.length(10);
        },
        { [side]: { limits: { maxMessageBytes: 1000 } } },
      );
    });
  }

  it("waits for a callback, may have arrived when it gives up, and ignores the late reply", () =>
    run({
      async server(node) {
        await node.receive(Marker);
        node.on(Double, picky);
        await serveUntilMarker(node);
      },
      async client(node, address) {
        const peer = await node.connect(address);
        const [patient, cancelled] = [node.call(peer, Double, 1), node.call(peer, Double, 2)];
        expect((await fails(node.call(peer, Double, 3, { timeout: BRIEF }), "TIMEOUT")).maybeDelivered).to.equal(true);
        cancelled.cancel();
        expect((await fails(cancelled, "CANCELLED")).maybeDelivered).to.equal(true);
        await node.send(peer, Marker, undefined);
        expect(await Promise.all([patient, node.call(peer, Double, 4)])).to.deep.equal([2, 8]);
        await node.send(peer, Marker, undefined);
      },
    }));

  it("works from inside a callback, back along the same connection", () =>
    against(
      Double,
      (number, from, node) => node.call(from, Double, number + 1),
      async (node, peer) => {
        node.on(Double, picky);
        const reply = node.call(peer, Double, 1);
        await node.serve({ until: () => reply.done });
        expect(await reply).to.equal(4);
      },
    ));

  it("reaches the caller's own callbacks", () =>
    solo(async (node) => {
      node.on(Double, picky);
      const reply = node.call(`127.0.0.1:${await node.listen(0)}`, Double, 21);
      expect(await Promise.all([reply, node.handle()])).to.deep.equal([42, true]);
    }));
});
