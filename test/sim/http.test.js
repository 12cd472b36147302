import { join } from "node:path";
import { expect } from "chai";
import { loadPlatform, Simulation } from "gras-ts/sim";
import { fails, rejection } from "../behaviour/harness.js";
import { useFolders } from "../cli/gras.js";

describe("HTTP in a simulation", () => {
  const folderWith = useFolders();
  let sim;

  function serve(handler) {
    const server = (node) => node.listenHttp(80, (request) => handler(request, node)).then(() => node.serve());
    sim.spawn("web", server, { role: "server", daemon: true });
  }

  /** How a request that starts at 1 s ends, and when. */
  async function outcome(url = "http://web/") {
    const ask = () => fetch(url).then((response) => response.arrayBuffer());
    const main = (node) =>
      ask()
        .then(
          ({ byteLength }) => byteLength,
          ({ cause }) => cause.code,
        )
        .then((end) => [end, node.now()]);
    const client = sim.spawn("ann", main, { startTime: 1 });
    await sim.run();
    return client.result;
  }

  const slowly = (_, node) => node.sleep(1).then(() => new Response("ok"));

  beforeEach(() => (sim = new Simulation()));

  it("takes the time that the network needs for the body", async () => {
    serve(() => new Response(new Uint8Array(12_500_000)));
    const [length, time] = await outcome("http://WEB/");
    expect(length).to.equal(12_500_000);
    expect(time).to.be.within(1.1, 1.12);
  });

  it("crosses hosts on which messages have a cost", async () => {
    const costs = '<prop id="gras/message-seconds" value="0.01"/>';
    const hosts = ["web", "ann"].map((id) => `<host id="${id}" speed="1Gf">${costs}</host>`).join("");
    const route = '<link id="l" bandwidth="1GBps" latency="1us"/><route src="web" dst="ann"><link_ctn id="l"/></route>';
    const folder = folderWith({
      "p.xml": `<platform version="4.1"><zone id="z" routing="Full">${hosts}${route}</zone></platform>`,
    });
    const platform = await loadPlatform(join(folder, "p.xml"));
    sim = new Simulation({ platform });
    serve(() => new Response(new Uint8Array(2_000_000)));
    const [length, time] = await outcome();
    expect(length).to.equal(2_000_000);
    expect(time).to.be.above(1.3);
  });

  it("breaks at once when the server crashes", async () => {
    serve(slowly);
    sim.at(1.5, () => sim.crash("web"));
    expect(await outcome()).to.deep.equal(["UND_ERR_SOCKET", 1.5]);
  });

  it("waits out a partition, as it has no heartbeats", async () => {
    serve(slowly);
    sim.at(1.5, () => sim.partition("web"));
    sim.at(100, () => sim.heal());
    const [length, time] = await outcome();
    expect(length).to.equal(2);
    expect(time).to.be.within(100, 100.01);
  });

  it("has Node's timeouts for the connection, the head and the body", async () => {
    for (const [cutAt, code, time] of [
      [0.5, "UND_ERR_CONNECT_TIMEOUT", 11],
      [1.5, "UND_ERR_HEADERS_TIMEOUT", 301],
      [2.5, "UND_ERR_BODY_TIMEOUT", 302],
    ]) {
      sim = new Simulation();
      serve((_, node) => node.sleep(1).then(() => new Response(new ReadableStream())));
      sim.at(cutAt, () => sim.partition("web"));
      const [end, at] = await outcome();
      expect([end, Math.round(at)]).to.deep.equal([code, time]);
    }
  });

  it("lets the clock move under a loop that is refused again and again", async () => {
    sim.spawn("web", (node) => node.listenHttp(80, () => new Response()).then(() => node.sleep(1)), { startTime: 0.1 });
    const client = sim.spawn("ann", async (node) => {
      while (!(await fetch("http://web/").catch(() => false)));
      return node.now();
    });
    await sim.run();
    expect(client.result).to.be.within(0.1, 0.11);
  });

  it("says how to stand in for a host that is outside it", async () => {
    sim.spawn("ann", () => fetch("https://api.example.com/v1"));
    const { message } = await fails(sim.run(), "UNKNOWN_HOST");
    expect(message).to.include('"api.example.com" is outside the simulation').and.include("node.listenHttp(443, ");
  });

  it("leaves port 80 out of a request's URL, as a real server does", async () => {
    const sim = new Simulation();
    const site = sim.spawn("site", async (node) => {
      await node.listenHttp(80, ({ url }) => new Response(url));
      return (await fetch("https://site:80/a")).text();
    });
    await sim.run();
    expect(site.result).to.equal("http://site/a");
  });

  it("tells the two kinds of port apart", async () => {
    const process = sim.spawn("web", async (node) => {
      await Promise.all([node.listen(4000), node.listenHttp(80, () => new Response())]);
      const refusal = await fails(node.connect("web:80"), "PROTOCOL_ERROR");
      return [refusal.message, (await rejection(fetch("http://web:4000"))).cause.message];
    });
    await sim.run();
    expect(process.result[0]).to.include("web:80 is an HTTP port");
    expect(process.result[1]).to.include("web:4000 takes messages");
  });
});
