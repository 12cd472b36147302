import dns from "node:dns";
import net from "node:net";
import { expect } from "chai";
import { BRIEF, Double, Marker, Num, fails, onBothBackends, rawServer, take } from "./harness.js";

onBothBackends("listen and connect", ({ mode, run, solo }) => {
  it("resolves listen to the port, and picks a free one for 0", () =>
    solo(async (node, _, port) => {
      expect(await node.listen(port)).to.equal(port);
      const picked = await node.listen(0);
      expect(picked).to.be.within(1, 65_535).and.not.equal(port);
      await node.send(`127.0.0.1:${picked}`, Num, 7);
      expect(await take(node, Num, 1)).to.deep.equal([7]);
    }));

  it("refuses a port in use, and names it", () =>
    solo(async (node) => {
      const port = await node.listen(0);
      expect((await fails(node.listen(port), "ADDRESS_IN_USE")).message).to.include(String(port));
    }));

  it("reaches its own host as localhost", () =>
    solo(async (node) => {
      const peer = await node.connect(`localhost:${await node.listen(0)}`);
      expect(peer.host).to.equal(node.host);
    }));

  for (const [what, reach] of Object.entries({
    connect: (node, address) => node.connect(address),
    "a send to an address": (_, address) => address,
  })) {
    it(`makes ${what} wait for a listener that starts late`, async () => {
      const roles = {
        async client(node, address) {
          await node.send(await reach(node, address), Num, 1);
        },
        async server(node, _, port) {
          await node.sleep(BRIEF);
          await node.listen(port);
          return take(node, Num, 1);
        },
      };
      expect((await run(roles, { listen: false })).server).to.deep.equal([1]);
    });
  }

  it("times out where nothing listens, naming the address and the cause", () =>
    solo(async (node, _, port) => {
      // The first refusal takes a moment on real sockets, and only a timeout after it can report it.
      for (let timeout = BRIEF; ; timeout *= 2) {
        const start = node.now();
        const { message } = await fails(node.connect(`127.0.0.1:${port}`, { timeout }), "TIMEOUT");
        expect(node.now()).to.be.at.least(start + timeout);
        expect(message).to.include(`127.0.0.1:${port}`);
        if (/listen/.test(message) || timeout > 5) return expect(message).to.match(/listen/);
      }
    }));

  it("times out on an unknown host, and names it", async () => {
    const { lookup } = dns;
    // No query leaves the machine.
    dns.lookup = (name, ...rest) => {
      if (net.isIP(name)) return lookup(name, ...rest);
      process.nextTick(rest.at(-1), Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: "ENOTFOUND" }));
    };
    try {
      const error = await solo((node) => fails(node.connect("nowhere.invalid:4000", { timeout: BRIEF }), "TIMEOUT"));
      expect(error.message).to.include("nowhere.invalid");
    } finally {
      dns.lookup = lookup;
    }
  });

  it("says that a message which found no listener never left", () =>
    solo(async (node, _, port) => {
      for (const [verb, type] of Object.entries({ send: Num, deliver: Num, call: Double })) {
        const error = await fails(node[verb](`127.0.0.1:${port}`, type, 1, { timeout: BRIEF }), "TIMEOUT");
        expect(error.maybeDelivered, verb).to.equal(false);
      }
    }));

  if (mode === "real") {
    it("times out on a port that accepts and never answers", async () => {
      const mute = await rawServer(() => {});
      const role = (node) => fails(node.connect(`127.0.0.1:${mute.port}`, { timeout: 0.05 }), "TIMEOUT");
      await solo(role).finally(mute.close);
    });

    it("loses a peer when the network vanishes without a close", async () => {
      const role = async (node, _, port) => {
        await node.listen(port);
        const sockets = [];
        const relay = await rawServer((near) => {
          const far = net.connect(port, "127.0.0.1").on("error", () => {});
          near.pipe(far).pipe(near);
          sockets.push(near, far);
        });
        try {
          const peer = await node.connect(`127.0.0.1:${relay.port}`);
          for (const socket of sockets) socket.unpipe().pause();
          await fails(node.receive(Num, { from: peer }), "CONNECTION_LOST");
          expect(peer.closed).to.equal(true);
        } finally {
          relay.close();
          for (const socket of sockets) socket.destroy();
        }
      };
      await solo(role, { all: { limits: { silence: "200ms" } } });
    });
  }
});

onBothBackends("peers", ({ run }) => {
  it("know the host and the address of the other end", async () => {
    const { server, listener } = await run({
      async server(node) {
        const peers = [(await node.receive(Num)).from, (await node.receive(Num)).from];
        return Object.fromEntries(peers.map(({ host, address }) => [host, address]));
      },
      async client(node, address) {
        const peer = await node.connect(address);
        expect([peer.host, peer.address, peer.closed]).to.deep.equal(["server", address, false]);
        await node.send(peer, Num, 1);
      },
      async listener(node, address) {
        const port = await node.listen(0);
        await node.listen(0);
        await node.send(address, Num, 2);
        return port;
      },
    });
    expect(server).to.deep.equal({ client: "client:0", listener: `listener:${listener}` });
  });

  it("carry an answer back to a process that does not listen", () =>
    run({
      async server(node) {
        const { payload, from } = await node.receive(Num);
        await node.send(from, Num, payload + 1);
      },
      async client(node, address) {
        const peer = await node.connect(address);
        await node.send(peer, Num, 1);
        const answer = await node.receive(Num);
        expect(answer.payload).to.equal(2);
        expect(answer.from).to.equal(peer);
      },
    }));

  it("are new for each connect, while an address shares one", async () => {
    const { server } = await run({
      async server(node) {
        const peers = [];
        for (let count = 0; count < 4; count++) {
          const { payload, from } = await node.receive(Num);
          peers[payload] = from;
        }
        return peers.map((peer) => peers.indexOf(peer));
      },
      async client(node, address) {
        await Promise.all([node.send(address, Num, 0), node.send(address, Num, 1)]);
        await node.send(await node.connect(address), Num, 2);
        await node.send(await node.connect(address), Num, 3);
      },
    });
    expect(server).to.deep.equal([0, 0, 2, 3]);
  });

  it("close after what was sent, which can still be received", () =>
    run({
      async server(node) {
        const { from } = await node.receive(Marker);
        await fails(node.receive(Marker, { from }), "CONNECTION_LOST");
        expect(from.closed).to.equal(true);
        expect(await take(node, Num, 2, { from })).to.deep.equal([1, 2]);
        await fails(node.receive(Num, { from }), "CONNECTION_LOST");
      },
      async client(node, address) {
        const peer = await node.connect(address);
        await node.send(peer, Marker, undefined);
        await node.send(peer, Num, 1);
        await node.send(peer, Num, 2);
        peer.close();
        expect(peer.closed).to.equal(true);
      },
    }));

  it("are not revived", () =>
    run({
      server: (node) => take(node, Marker, 1),
      async client(node, address) {
        const peer = await node.connect(address);
        peer.close();
        peer.close();
        for (const [verb, type] of Object.entries({ send: Num, deliver: Num, call: Double })) {
          expect((await fails(node[verb](peer, type, 1), "CONNECTION_LOST")).maybeDelivered, verb).to.equal(false);
        }
        await node.send(address, Marker, undefined);
        expect(peer.closed).to.equal(true);
      },
    }));

  it("end their own pending calls when closed", () =>
    run({
      server: (node) => take(node, Marker, 1),
      async client(node, address) {
        const peer = await node.connect(address);
        const pending = [node.call(peer, Double, 1), node.deliver(peer, Num, 1), node.receive(Num, { from: peer })];
        peer.close();
        await Promise.all(pending.map((comm) => fails(comm, "CONNECTION_LOST")));
        await node.send(address, Marker, undefined);
      },
    }));

  it("are made again for an address after a loss, and nothing is re-sent", async () => {
    const { server } = await run({
      async server(node) {
        const requests = [];
        node.on(Double, (number, from) => {
          if (requests.push(number) === 1) from.close();
          return number * 2;
        });
        await node.serve({ until: () => requests.includes(2) });
        return requests;
      },
      async client(node, address) {
        expect((await fails(node.call(address, Double, 1), "CONNECTION_LOST")).maybeDelivered).to.equal(true);
        expect(await node.call(address, Double, 2)).to.equal(4);
      },
    });
    expect(server).to.deep.equal([1, 2]);
  });
});
