import { join } from "node:path";
import { expect } from "chai";
import { expectFailure, gras, useFolders } from "./gras.js";

const EXAMPLE = "examples/master-worker/platform.xml";

const PAIR = `<zone id="pair" routing="Full">
  <host id="a" speed="1Gf" core="4"/> <host id="b" speed="3Gf"/>
  <link id="wire" bandwidth="1MBps" latency="10ms" sharing_policy="SPLITDUPLEX"/>
  <route src="a" dst="b" symmetrical="NO"><link_ctn id="wire" direction="UP"/></route>
</zone>`;

async function outputOf(...args) {
  const { code, stdout, stderr } = await gras("platform", ...args);
  expect({ code, stderr }).to.deep.equal({ code: 0, stderr: "" });
  return stdout;
}

const reportOf = async (...args) => JSON.parse(await outputOf(...args, "--format", "json"));

describe("gras platform", () => {
  const folderWith = useFolders();
  const fileOf = (body, others) =>
    join(folderWith({ "p.xml": `<platform version="4.1">\n${body}\n</platform>`, ...others }), "p.xml");

  it("prints a summary and a route", async () => {
    expect((await outputOf(EXAMPLE, "alpha", "gamma")).split("\n")).to.deep.equal([
      EXAMPLE,
      "  hosts       5",
      "  cores       5",
      "  speed       500 Mf to 2 Gf a core",
      "  routers     0",
      "  links       3",
      "  zones       1 (1 Full)",
      "  config      none",
      "  model       latency x 13.01, bandwidth x 0.97, cross traffic on",
      "",
      "alpha to gamma",
      "  route       near-lan     125 MBps      100 us",
      "              wan         12.5 MBps       10 ms",
      "              far-lan      125 MBps      100 us",
      "  latency     10.2 ms",
      "  bottleneck  wan, 12.5 MBps",
      // 10.2 ms × 13.01, and then 1 MB at 12.5 MBps × 0.97 / 1.05.
      "  1 MB alone  219.3 ms",
      "",
    ]);
  });

  it("reports in JSON, under the file's own model", async () => {
    const file = fileOf(`<config><prop id="network/model" value="CM02"/></config>${PAIR}`);
    const { route, ...summary } = await reportOf(file, "--to", "b", "--from", "a");
    expect(summary).to.deep.include({
      version: 1,
      hosts: 2,
      cores: 5,
      speed: { min: 1e9, max: 3e9 },
      links: 1,
      zones: { Full: 1 },
      config: { "network/model": "CM02" },
    });
    const wire = { name: "wire_UP", bandwidth: 1e6, latency: 0.01, fatpipe: false };
    expect(route).to.deep.include({ from: "a", to: "b", links: [wire], latency: 0.01, bottleneck: wire });
    expect(route.transfer.seconds).to.be.closeTo(1.01, 1e-9);
  });

  it("counts zones by their routing, and routers", async () => {
    const kinds = ["Full", "Floyd", "Dijkstra", "DijkstraCache", "Cluster", "Vivaldi", "None"];
    const zones = kinds.map((kind) => `<zone id="${kind}" routing="${kind}"/>`).join("");
    const cluster = `<cluster id="c" prefix="n" suffix="" radical="1-3" speed="1Gf" bw="1GBps" lat="1us"/>`;
    expect(await reportOf(fileOf(`<zone id="w" routing="Full">${zones}${cluster}</zone>`))).to.deep.include({
      zones: { Full: 2, Floyd: 1, Dijkstra: 2, Cluster: 2, Vivaldi: 1, None: 1 },
      routers: 1,
      clusterHosts: 3,
    });
  });

  it("times a transfer on the loopback, and one that outlasts the default timeouts", async () => {
    const { route: loopback } = await reportOf(fileOf(PAIR), "a", "a");
    expect(loopback.transfer.seconds).to.be.closeTo(1e6 / (1e10 * 0.97), 1e-12);
    const { route: slow } = await reportOf(fileOf(PAIR.replace("1MBps", "1kBps")), "a", "b");
    expect(slow.transfer.seconds).to.be.closeTo(0.1301 + 1000 / 0.97, 1e-6);
  });

  it("says so when the transfer cannot arrive", async () => {
    const file = fileOf(PAIR.replace('id="wire"', 'id="wire" state_file="off.txt"'), { "off.txt": "0.5 0\n" });
    expect(await outputOf(file, "a", "b")).to.include("1 MB alone  does not arrive");
  });

  it("stays short for 100,000 hosts in a ring", async () => {
    const cluster = `<cluster id="c" prefix="n" suffix="" radical="0-99999" speed="1Gf" core="2" bw="1GBps" lat="1us"
      topology="TORUS" topo_parameters="100000"/>`;
    const output = await outputOf(fileOf(`<zone id="w" routing="Full">${cluster}</zone>`), "n0", "n1000");
    expect(output).to.match(
      /hosts +100000\n +cores +200000\n[^]*links +0, besides those of the 100000 hosts in clusters\n +zones +2 [^]*\.\.\. 980 more/,
    );
    expect(output.split("\n")).to.have.length.below(40);
  });

  const FAULTS = [
    ["a missing file", () => ["nowhere.xml"], /nowhere\.xml/],
    ["a bad file", () => [fileOf(PAIR.replace("1MBps", "1MB"))], /p\.xml:4: .*unknown unit/],
    ["a bad option", () => [fileOf(`<config><prop id="network/modle" value="1"/></config>${PAIR}`)], /p\.xml:2: /],
    [
      "an unknown host",
      () => [EXAMPLE, "alpha", "gama"],
      /unknown host "gama"\. The platform's hosts are: alpha, beta,/,
    ],
    ["no route", () => [fileOf(PAIR), "b", "a"], /no route from "b" to "a"/],
    ["one host", () => [EXAMPLE, "--to", "alpha"], /a route has two hosts/],
    ["three hosts", () => [EXAMPLE, "alpha", "beta", "--to", "gamma"], /a route has two hosts/],
  ];
  for (const [fault, args, pattern] of FAULTS) {
    it(`exits with 2 and one line for ${fault}`, async () => {
      const result = await gras("platform", ...args());
      expectFailure(result, 2, pattern);
      expect(result.stderr.trimEnd()).not.to.include("\n");
      expect(result.stdout).to.equal("");
    });
  }
});
