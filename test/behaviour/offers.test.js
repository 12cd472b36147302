import { expect } from "chai";
import { message, PASS, t } from "gras-ts";
import { BRIEF, Bytes, fails, Marker, Num, onBothBackends, rejection } from "./harness.js";

onBothBackends("probe", ({ run }) => {
  it("takes a deliver from the inbox, and leaves its sender waiting until it is accepted or refused", async () => {
    const { server, client } = await run({
      async server(node) {
        const offers = [await node.probe(Num), await node.probe(Num)];
        await node.send(offers[0].from, Marker);
        await node.receive(Marker);
        await fails(node.receive(Num, { timeout: 0 }), "TIMEOUT");
        offers[0].refuse("too small");
        await offers[1].accept();
        await fails(offers[0].accept(), "INVALID_ARGUMENT");
        await node.receive(Marker);
        return offers.map(({ payload }) => payload);
      },
      async client(node, address) {
        const comms = [1, 2].map((number) => node.deliver(address, Num, number));
        await node.receive(Marker);
        const early = comms.map(({ done }) => done);
        await node.send(address, Marker);
        const { remote } = await fails(comms[0], "REMOTE_ERROR");
        await comms[1];
        await node.send(address, Marker);
        return [early, remote.message];
      },
    });
    expect(server).to.deep.equal([1, 2]);
    expect(client).to.deep.equal([[false, false], "too small"]);
  });

  it("finds a send, and an offer can be accepted after its sender has ended", async () => {
    const { server } = await run({
      async server(node) {
        const offers = [await node.probe(Num), await node.probe(Num)];
        await offers[0].from.whenClosed();
        for (const offer of offers) await offer.accept();
        return offers.map(({ payload }) => payload);
      },
      async client(node, address) {
        await node.send(address, Num, 1);
        void node.deliver(address, Num, 2);
      },
    });
    expect(server).to.deep.equal([1, 2]);
  });

  it("tells both ends of another shape", async () => {
    await run({
      server: async (node) => {
        await fails(node.probe(message("num", t.string)), "TYPE_MISMATCH");
        await node.receive(Marker);
      },
      async client(node, address) {
        await fails(node.deliver(address, Num, 1), "TYPE_MISMATCH");
        await node.send(address, Marker);
      },
    });
  });
});

onBothBackends("a large one-way message", ({ run }) => {
  it("is whole each time that it is read: by a filter, by a callback that passes it on, and by a probe", async () => {
    const sent = Uint8Array.from({ length: 300_000 }, (_, index) => index);
    const { server } = await run({
      async server(node) {
        await node.receive(Marker);
        const filtered = await node.receive(Bytes, { filter: (bytes) => bytes.length > 0 });
        node.on(Bytes, (bytes) => (bytes.fill(0), PASS));
        await node.handle();
        return [filtered, await node.receive(Bytes), await node.probe(Bytes)].map(({ payload }) => payload);
      },
      async client(node, address) {
        for (let count = 0; count < 3; count++) await node.send(address, Bytes, sent);
        await node.send(address, Marker);
      },
    });
    expect(server.map((bytes) => Buffer.compare(bytes, sent))).to.deep.equal([0, 0, 0]);
  });
});

onBothBackends("whenClosed", ({ run }) => {
  it("is orderly for a role that returns, and for a close of its own", async () => {
    const { client } = await run({
      server: async (node) => void (await node.receive(Marker)),
      async client(node, address) {
        const [mine, theirs] = [await node.connect(address), await node.connect(address)];
        mine.close();
        await node.send(theirs, Marker);
        return Promise.all([mine.whenClosed(), theirs.whenClosed()]);
      },
    });
    expect(client).to.deep.equal([
      { orderly: true, reason: "this process closed the connection" },
      { orderly: true, reason: "the peer closed the connection" },
    ]);
  });
});

onBothBackends("defer", ({ run, solo }) => {
  it("runs cleanups after the role, newest first, while the node still works", async () => {
    const { server, client } = await run({
      server: async (node) => [(await node.receive(Num)).payload, (await node.receive(Num)).payload],
      async client(node, address) {
        for (const number of [1, 2]) node.defer(({ failed }) => node.deliver(address, Num, failed ? 0 : number));
        return "result";
      },
    });
    expect([server, client]).to.deep.equal([[2, 1], "result"]);
  });

  it("fails the process with the first error, and runs every cleanup all the same", async () => {
    for (const roleThrows of [true, false]) {
      const seen = [];
      const error = await rejection(
        solo(async (node) => {
          for (const name of ["older", "newer"]) {
            node.defer(({ failed }) => (seen.push(failed), Promise.reject(new Error(name))));
          }
          if (roleThrows) throw new Error("role");
        }),
      );
      expect([error.message, ...seen]).to.deep.equal(roleThrows ? ["role", true, true] : ["newer", false, true]);
    }
  });
});

onBothBackends("a label", ({ solo }) => {
  it("names a call in its timeout", async () => {
    await solo(async (node) => {
      for (const label of ["the next job", () => "the next job"]) {
        const { message } = await fails(node.receive(Num, { timeout: BRIEF, label }), "TIMEOUT");
        expect(message).to.equal("the next job timed out after 0.01 s");
      }
      await fails(node.sleep(0, { label: 1 }), "INVALID_ARGUMENT");
      await node.background();
    });
  });
});
