import { once } from "node:events";
import { createServer } from "node:https";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { freshSecret } from "../real/access-client.js";
import { freePort, rawDial } from "../real/raw-peer.js";
import { makeAuthority } from "../real/tls-certificates.js";
import { expectFailure, logOf, recordsOf, ROLES, start, useDeployments, useFolders } from "./gras.js";

describe("gras node, deployed", () => {
  const folderWith = useFolders();
  const deploy = useDeployments();
  const secret = freshSecret();
  const node = (args, env) => start(["node", ROLES, ...args], { env: { ...process.env, ...env } });
  const portOf = async (server) => /port (\d+)/.exec(await server.printed(/port \d+\n/))[1];

  it("does not bind beyond loopback without a secret or --insecure", async () => {
    const refused = await node(["hello", "--bind", "0.0.0.0"]).ended;
    expectFailure(refused, 2, /GRAS_SECRET.*--insecure/);
    expect(refused.stdout).to.equal("");
    expect(await logOf("node", ROLES, "hello", "--bind", "0.0.0.0", "--insecure")).to.include("hello");
  });

  it("refuses unusable secrets and flags", async () => {
    const folder = folderWith({ empty: "\n", huge: "x".repeat(100_000) });
    for (const [args, env, why] of [
      [[], { GRAS_SECRET: "" }, /GRAS_SECRET: the secret is empty/],
      [[], { GRAS_SECRET: secret, GRAS_SECRET_FILE: "f" }, /both set/],
      [[], { GRAS_SECRET_FILE: join(folder, "absent") }, /absent: cannot read the secret/],
      [["--secret-file", join(folder, "empty")], {}, /empty: the secret is empty/],
      [["--secret-file", join(folder, "huge")], {}, /too long/],
      [["--tls-ca", join(folder, "empty")], {}, /not a certificate/],
      [["--resolve", "a"], {}, /NAME=DNSNAME/],
      [["--start-time", "soon"], {}, /--start-time.*not a duration/],
    ]) {
      expectFailure(await node(["hello", ...args], env).ended, 2, why);
    }
  });

  it("joins two processes with a secret, TLS and --resolve", async () => {
    const { ca, issue } = makeAuthority("ours");
    const folder = folderWith({ ca, ...issue("localhost"), secret: `${secret}\n` });
    const tls = ["ca", "cert", "key"].flatMap((name) => [`--tls-${name}`, join(folder, name)]);
    const server = node(["serve", "0", "--host", "Île 1", ...tls, "--tls-require-client-cert"], {
      GRAS_SECRET: secret,
    });
    try {
      const visit = ["visit", `Île 1:${await portOf(server)}`, "--resolve", "Île 1=localhost", ...tls];
      const { stdout } = await node(visit, { GRAS_SECRET_FILE: join(folder, "secret") }).ended;
      expect(stdout).to.include("reached Île 1");
      expectFailure(await node(visit).ended, 1, /asks for a secret/);
    } finally {
      server.child.kill("SIGTERM");
    }
    expect(await server.ended).to.include({ code: 0 });
  });

  it("fetches through a proxy that Node's own authorities vouch for, unless --tls-ca names others", async () => {
    const site = makeAuthority("public");
    const folder = folderWith({
      ours: makeAuthority("ours").ca,
      public: site.ca,
      "app.mjs": `export default { get: async (node) => node.log.info(await (await node.fetch("http://shop/")).text()) };`,
    });
    const proxy = createServer(site.issue("localhost"), (_request, response) => response.end("welcome"));
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    const args = ["node", "app.mjs", "get", "--resolve", `shop=wss://localhost:${proxy.address().port}`];
    const options = { cwd: folder, env: { ...process.env, NODE_EXTRA_CA_CERTS: join(folder, "public") } };
    try {
      expect((await start(args, options).ended).stdout).to.include("welcome");
      expectFailure(await start([...args, "--tls-ca", "ours"], options).ended, 1, /fetch failed/);
    } finally {
      proxy.close();
    }
  });

  it("takes the TLS files from the environment, unless a flag names them", async () => {
    const { ca, issue } = makeAuthority("ours");
    const folder = folderWith({ ca, ...issue("localhost"), other: makeAuthority("theirs").ca });
    const [GRAS_TLS_CA_FILE, GRAS_TLS_CERT_FILE, GRAS_TLS_KEY_FILE] = ["ca", "cert", "key"].map((name) =>
      join(folder, name),
    );
    const server = node(["serve", "0", "--host", "alpha"], { GRAS_TLS_CERT_FILE, GRAS_TLS_KEY_FILE });
    try {
      const visit = ["visit", `localhost:${await portOf(server)}`];
      expect((await node(visit, { GRAS_TLS_CA_FILE }).ended).stdout).to.include("reached alpha");
      expectFailure(await node(visit).ended, 1, /takes only TLS/);
      const overruled = node([...visit, "--tls-ca", join(folder, "other")], { GRAS_TLS_CA_FILE });
      expectFailure(await overruled.ended, 1, /not trusted/);
      expectFailure(await node(visit, { GRAS_TLS_CA_FILE: "" }).ended, 2, /--tls-ca: cannot read/);
    } finally {
      server.child.kill("SIGTERM");
    }
    await server.ended;
  });

  it("is healthy before --start-time, and exits 0 on SIGTERM", async () => {
    const port = await freePort();
    const { child, ended } = node(["hello", "--start-time", "1000", "--health-port", String(port)]);
    let response;
    while (!response && child.exitCode === null) {
      response = await fetch(`http://127.0.0.1:${port}/healthz`).catch(() => sleep(20));
    }
    child.kill("SIGTERM");
    expect(response.status).to.equal(200);
    expect(await ended).to.include({ code: 0, stdout: "" });
  });

  it("exits 128 + n with --fail-on-signal, in order, and 0 if no signal comes", async () => {
    for (const [signal, code] of Object.entries({ SIGTERM: 143, SIGINT: 130 })) {
      const server = node(["serve", "0", "--fail-on-signal"]);
      await portOf(server);
      server.child.kill(signal);
      expect(await server.ended).to.include({ code, stderr: "" });
      expect((await server.ended).stdout).to.include("served");
    }
    expect(await logOf("node", ROLES, "hello", "--fail-on-signal")).to.include("hello");
    expect(await logOf("node", ROLES, "serve", "0", "--fail-on-signal", "--kill-time", "0.2")).not.to.include("served");
  });

  it("exits 143 with --fail-on-signal before --start-time", async () => {
    const port = await freePort();
    const { child, ended } = node(["hello", "--start-time", "1000", "--health-port", `${port}`, "--fail-on-signal"]);
    while (child.exitCode === null && !(await fetch(`http://127.0.0.1:${port}/healthz`).catch(() => sleep(20))));
    child.kill("SIGTERM");
    expect(await ended).to.include({ code: 143 });
  });

  it("runs the role from --start-time to --kill-time", async () => {
    const records = recordsOf(await logOf("node", ROLES, "nap", "1000", "--start-time", "200ms", "--kill-time", "1.5"));
    expect(records.map(({ msg }) => msg)).to.deep.equal(["asleep"]);
    expect(records[0].t).to.be.at.least(0.2);
    expect(await logOf("node", ROLES, "hello", "--start-time", "0.1", "--kill-time", "0.1")).to.equal("");
  });

  it("draws the numbers that gras run gives to the process with that --ordinal", async () => {
    const draws = async (...args) => recordsOf(await logOf(...args)).map(({ msg }) => msg);
    const alone = (ordinal) => draws("node", ROLES, "dice", "--host", "alpha", "--seed", "1", "--ordinal", ordinal);
    const together = await draws("run", ...deploy({ role: "dice" }, { role: "dice" }));
    expect([...(await alone("0")), ...(await alone("1"))]).to.have.members(together);
  });

  it("leaves gras run to a secret of its own", async () => {
    const { ended } = start(["run", "examples/ping"], { env: { ...process.env, GRAS_SECRET: "short" } });
    expect(await ended).to.include({ code: 0, stderr: "" });
  });

  it("waits after SIGTERM for a peer that is slow to read the rest", async () => {
    const server = node(["serve", "0"]);
    const { ws, closed } = await rawDial(await portOf(server));
    ws.pause();
    server.child.kill("SIGTERM");
    await sleep(2500);
    ws.resume();
    expect([await closed, (await server.ended).code]).to.deep.equal([1000, 0]);
  });
});
