import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { expectFailure, gras, logOf, MODES, recordsOf, useFolders } from "../cli/gras.js";

const APP = `
import { t } from "gras-ts";
import { joinWorld } from "gras-ts/mpi";

async function hello(node, args) {
  const world = await joinWorld(node);
  if (args[0] === "differ") return void (await world.bcast(t.int32, 1, { root: world.rank }));
  if (args[0] === "die") {
    await world.barrier();
    if (world.rank === 0) node.log.info((await world.recv("any", t.void).catch((error) => error)).message);
    return node.sleep(world.rank * 30);
  }
  const hosts = await world.gather(t.string, node.host);
  if (hosts) node.log.info([...hosts, ...args].join(" "));
}
export default { hello };`;

const messagesOf = (log) => recordsOf(log).flatMap(({ host, msg }) => (host ? [msg] : []));

describe("--np and --hostfile", function () {
  this.timeout(120_000);
  const folderWith = useFolders();
  const withHosts = (text) => {
    const folder = folderWith({ "app.js": APP, hosts: text });
    return [folder, "--hostfile", join(folder, "hosts")];
  };
  const printed = async (mode, ...args) => {
    const { code, stdout, stderr } = await gras(mode, "--log-format", "json", ...args);
    expect({ code, stderr }).to.deep.equal({ code: 0, stderr: "" });
    return messagesOf(stdout).join();
  };

  for (const mode of MODES) {
    it(`fill the slots in order, and then again, under gras ${mode}`, async () => {
      const args = withHosts("\uFEFF# ours\r\na slots = 2 max_slots=4\r\n\r\n  b:1 # last\r\n");
      expect(await printed(mode, ...args, "--np", "4", "--", "-x")).to.equal("a a b a -x");
    });

    it(`name a mismatch that no call waits for under gras ${mode}`, async () => {
      const ended = await gras(mode, folderWith({ "app.js": APP }), "--np", "2", "differ");
      expectFailure(ended, 1, /rank 0 calls bcast\(int32, root 0\), but rank 1 calls bcast\(int32, root 1\)/);
    });

    it(`a killed rank fails a receive from any under gras ${mode}`, async () => {
      const entries = [{}, { killTime: 3 }].map((entry) => ({ host: "a", role: "hello", args: ["die"], ...entry }));
      const folder = folderWith({ "app.js": APP, "deployment.json": entries });
      expect(await printed(mode, folder)).to.include("rank 1 on a has died");
    });
  }

  it("take every slot, the platform's hosts, or a host each", async () => {
    expect(await printed("sim", ...withHosts("a\nb:2\na"))).to.equal("a b b a");
    const platform =
      '<platform version="4.1"><cluster id="c" prefix="p" suffix="" radical="1-2" speed="1Gf" bw="1GBps" lat="1us"/></platform>';
    expect(await printed("sim", folderWith({ "app.js": APP, "platform.xml": platform }), "--np", "3")).to.equal(
      "p1 p2 p1",
    );
    expect(await printed("sim", folderWith({ "app.js": APP }), "--np", "2")).to.equal("node-0 node-1");
  });

  it("refuse what is wrong, with its line", async () => {
    for (const [text, pattern] of [
      ["a\nb slots=0", /hosts:2: b has "0" slots/],
      ["a cores=2", /hosts:1: cannot read "cores=2"/],
      ["a,b", /hosts:1: cannot read the host/],
      ["# none", /hosts:1: the hostfile has no host/],
    ]) {
      expectFailure(await gras("sim", ...withHosts(text)), 2, pattern);
    }
    const stray = join(folderWith({ hosts: "node-1\nmars" }), "hosts");
    expectFailure(await gras("sim", "examples/heat", "--hostfile", stray), 2, /hosts:2: unknown host "mars"/);
    for (const mode of MODES)
      expectFailure(await gras(mode, "examples/ping", "--np", "2"), 2, /several roles: server, client/);
    expectFailure(await gras("sim", "examples/ping", "extra"), 2, /too many arguments: extra/);
    expectFailure(await gras("sim", "examples/ping", "--role", "client"), 2, /--role goes with/);
    expectFailure(await gras("run", "examples/heat", "--np", "129"), 2, /--np 129: 129 entries would be more/);
    expect((await gras("sim", "examples/heat", "--np", "2", "--deployment", "d.json")).code).to.equal(2);
  });

  it("are in the command line with which check replays a failure", async () => {
    const { code, stdout, stderr } = await gras("check", folderWith({ "app.js": APP }), "--np", "2", "differ");
    expect(code).to.equal(1);
    expect(stdout + stderr).to.match(/GRAS_SEED=.* --np 2 -- differ\n/);
  });

  it("give the containers a deployment file", async () => {
    const [folder, ...flags] = withHosts("a:2");
    expect((await gras("deploy", "compose", folder, ...flags, "--name", "x")).code).to.equal(0);
    expect(readFileSync(join(folder, "deploy/x.deployment.json"), "utf8").match(/"hello"/g)).to.have.length(2);
  });

  it("heat gives the same numbers on 64 simulated ranks as in 4 processes", async () => {
    const simulated = messagesOf(await logOf("sim", "examples/heat", "--np", "64"));
    expect(simulated[1]).to.equal("All 4096 cells equal the sequential result");
    expect(messagesOf(await logOf("run", "examples/heat", "--np", "4"))).to.deep.equal(simulated);
  });
});
