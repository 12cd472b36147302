import { once } from "node:events";
import { connect } from "node:net";
import { expect } from "chai";
import { failureOf, freePort, run, withServer } from "./raw-peer.js";

async function probe(port, path = "/healthz", options = {}) {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, options);
  return [response.status, await response.text()];
}

async function withHealth(use) {
  const healthPort = await freePort();
  await run(() => use(healthPort), { healthPort });
  return healthPort;
}

describe("health probes", () => {
  it("are answered while a role that never listens runs, and no longer", async () => {
    const port = await withHealth(async (port) => expect(await probe(port)).to.deep.equal([200, "ok\n"]));
    expect((await failureOf(probe(port))).cause.code).to.equal("ECONNREFUSED");
  });

  it("get nothing else from the health port", () =>
    withHealth(async (port) => {
      expect(await probe(port, "/")).to.deep.equal([404, ""]);
      expect(await probe(port, "/healthz", { method: "POST" })).to.deep.equal([404, ""]);
      expect(await probe(port, "/healthz", { headers: { origin: "http://localhost" } })).to.deep.equal([404, ""]);
    }));

  it("are answered beside more idle sockets than the port holds", () =>
    withHealth(async (port) => {
      const sockets = [];
      while (sockets.length < 64) {
        sockets.push(connect(port, "127.0.0.1").resume());
        await once(sockets.at(-1), "connect");
      }
      const dropped = once(sockets[0], "close");
      expect(await probe(port)).to.deep.equal([200, "ok\n"]);
      await dropped;
    }));

  it("are answered on an ordinary port, with no secret and no log line", () => {
    const use = async ({ port, warnings }) => expect([await probe(port), warnings]).to.deep.equal([[200, "ok\n"], []]);
    return withServer(() => {}, use, { secret: "s".repeat(16) });
  });

  it("need a free port", () =>
    withHealth(async (healthPort) => {
      expect((await failureOf(run(() => {}, { healthPort }))).code).to.equal("ADDRESS_IN_USE");
    }));
});
