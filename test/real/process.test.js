import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect } from "chai";
import { message, rpc, t } from "gras-ts";
import { startProcess } from "#real";
import { failureOf, freePort, run, withServer } from "./raw-peer.js";

const Count = message("count", t.uint32);
const Echo = rpc("echo", t.bytes, t.bytes);
const SENDER = fileURLToPath(new URL("fixtures/sender.js", import.meta.url));

describe("runProcess", () => {
  it("resolves to the role's result, and rejects with what it threw", async () => {
    const worker = (node, args) => [node.role, node.mode, node.props.size, ...args];
    expect(await run(worker, { args: ["a"], props: { size: "2" } })).to.deep.equal(["worker", "real", "2", "a"]);
    const thrown = new RangeError("no");
    expect(await failureOf(run(() => Promise.reject(thrown)))).to.equal(thrown);
  });

  it("draws the same numbers only from the same seed", async () => {
    const draw = (options) => run((node) => node.random(), options);
    expect(await draw({ seed: 7 })).to.equal(await draw({ seed: 7 }));
    expect(await draw()).not.to.equal(await draw());
  });

  it("names a bad option", async () => {
    for (const options of [{ args: [1] }, { bind: "" }, { seed: 0.5 }, { log: true }]) {
      const error = await failureOf(run(() => {}, options));
      expect(error.code).to.equal("INVALID_ARGUMENT");
      expect(error.message).to.include(Object.keys(options)[0]);
    }
  });

  it("ends serve for a signal that has already aborted", async () => {
    expect(await run((node) => node.serve().then(() => "ended"), { signal: AbortSignal.abort() })).to.equal("ended");
  });

  for (const ending of ["exit", "return"]) {
    it(`loses nothing when the sender's OS process ends by ${ending}`, () =>
      run(async (node) => {
        const count = 50_000;
        const address = `localhost:${await node.listen(0)}`;
        const child = promisify(execFile)(process.execPath, [SENDER, address, String(count), ending]);
        for (let i = 0; i < count; i++) expect((await node.receive(Count, { timeout: 30 })).payload).to.equal(i);
        expect(JSON.parse((await child).stdout)).to.include({ role: "sender", msg: "sending" });
      }));
  }

  it("carries a large body both ways, and leaves the sender's bytes alone", () =>
    withServer(
      (node) => node.on(Echo, (bytes) => bytes),
      async ({ port }) => {
        const bytes = () => Buffer.alloc(2 ** 23, "pattern");
        const sent = bytes();
        const echoed = await run((node) => node.call(`localhost:${port}`, Echo, sent));
        expect([bytes().equals(echoed), bytes().equals(sent)]).to.deep.equal([true, true]);
      },
    ));
});

describe("the real clock", () => {
  it("never ends a sleep early", () =>
    run(async (node) => {
      for (let i = 0; i < 100; i++) {
        const due = node.now() + i / 40_000;
        await node.sleep(i / 40_000);
        expect(node.now()).to.be.at.least(due);
      }
    }));

  it("lets a 30-day timer wait", async () => {
    const role = (node) => (node.after(30 * 86_400, () => {}), node.handle({ timeout: "30ms" }));
    expect(await run(role)).to.equal(false);
  });

  it("counts from the run's epoch", async () => {
    const epoch = performance.timeOrigin + performance.now() - 1e6;
    expect(await startProcess((node) => node.now(), { epoch })).to.be.within(1000, 1060);
  });

  it("turns the event loop under callbacks that are always due", () =>
    run(async (node) => {
      let turned = false;
      const again = () => node.after(0, again);
      again();
      setTimeout(() => (turned = true), 10);
      await node.serve({ until: () => turned, duration: 20 });
      expect(turned).to.equal(true);
    }));
});

describe("addresses", () => {
  for (const name of ["localhost", "127.0.0.1", "client"]) {
    it(`a process reaches itself as ${name}`, async () => {
      const role = async (node) => (await node.connect(`${name}:${await node.listen(0)}`)).host;
      expect(await run(role)).to.equal("client");
    });
  }

  it("localhost reaches a listener that is only on ::1", async function () {
    const use = ({ port }) => run(async (node) => (await node.connect(`localhost:${port}`)).host);
    const host = await withServer(() => {}, use, { bind: "::1" }).catch((error) => {
      if (error.code === "LISTEN_FAILED") this.skip();
      throw error;
    });
    expect(host).to.equal("server");
  });

  it("a dial waits for its listener, and says what it was waiting for", async () => {
    const port = await freePort();
    const error = await failureOf(run((node) => node.connect(`127.0.0.1:${port}`, { timeout: 0.3 })));
    expect(error.message).to.include("nothing listens on that port");
    const early = run((node) => node.send(`127.0.0.1:${port}`, Count, 5));
    const late = run(async (node) => {
      await node.sleep("50ms");
      await node.listen(port);
      return (await node.receive(Count)).payload;
    });
    expect(await Promise.all([early, late])).to.deep.equal([undefined, 5]);
  });

  it("a port in use is ADDRESS_IN_USE, and is free again when its process has ended", async () => {
    const port = await withServer(
      () => {},
      async ({ port }) => {
        const error = await failureOf(run((node) => node.listen(port)));
        expect(error.code).to.equal("ADDRESS_IN_USE");
        expect(error.message).to.include(`:${port}`);
        return port;
      },
    );
    expect(await run((node) => node.listen(port))).to.equal(port);
  });

  it("an address that cannot be bound is LISTEN_FAILED", async () => {
    // A link-local address without its interface is refused by the kernel, and nothing is sent.
    const error = await failureOf(run((node) => node.listen(0), { bind: "fe80::1", insecure: true }));
    expect(error.code).to.equal("LISTEN_FAILED");
  });

  it("a directory lets two hosts listen on one port", async () => {
    const ports = new Map();
    const start = (host, next, value) => {
      const directory = {
        register: async (port, actual) => (ports.set(`${host}:${port}`, actual), port),
        lookup: async (address) => ports.get(`${address.host}:${address.port}`),
      };
      const role = async (node) => {
        await node.listen(4000);
        await node.send(`${next}:4000`, Count, value);
        return (await node.receive(Count)).payload;
      };
      return startProcess(role, { host, directory, log: false });
    };
    const results = await Promise.all([start("a", "b", 1), start("b", "a", 2), start("c", "localhost", 3)]);
    expect(results).to.deep.equal([2, 1, 3]);
  });
});
