import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { parse } from "yaml";
import { recordsOf, ROOT, useFolders } from "../gras.js";
import { TEXTS } from "./awkward.js";
import { runner, startEngine } from "./engine.js";

const SERVER = "Big_Iron $1.example=é";
const SECRET = "the user's own $ecret, long enough to be taken";

const APP = `
import { writeFileSync } from "node:fs";
import { t } from "gras-ts";
import { parse } from "jsonc-parser";
import mmrpc from "./mmrpc.js";

export default {
  ...mmrpc,
  echo(node, args) {
    let writing = "allowed";
    try { writeFileSync("/home/node/file", ""); } catch (error) { writing = error.code; }
    const { host, props, deployment } = node;
    node.log.info({ seen: { host, args, props, entries: deployment.length, uid: process.getuid(), writing } }, parse('"seen"'));
  },
  async tally(node) {
    const journal = await node.journal("lives", t.int32);
    await journal.append(journal.recovered.length + 1);
    node.log.info({ recovered: journal.recovered }, "tally");
    await node.sleep(node.deployment.length > 1 ? 15 : 0);
  },
  async linger(node) {
    node.log.info("serving");
    await node.serve();
  },
};`;

const ENTRIES = [
  { host: SERVER, role: "echo", args: TEXTS, props: { "$a b": TEXTS.join("") } },
  { host: SERVER, role: "server", args: ["4000"], startTime: 1 },
  { host: "big-iron-1-example-e", role: "client", args: [SERVER, "4000"] },
  { host: "no", role: "server", args: ["4000"] },
  { host: "no", role: "client", args: ["localhost", "4000"] },
  { host: "0777", role: "linger", killTime: 1, restart: true },
];

describe("containers", function () {
  this.timeout(900_000);
  const folderWith = useFolders();
  let clone, project, engine, run;

  /** Runs the deployment to its end. Returns what Compose printed, and each service's exit code and log. */
  async function up(folder, variables) {
    const printed = await runner({ ...engine.variables, ...variables })(folder, "docker-compose", "up", "--build");
    const ids = (await run(folder, "docker-compose", "ps", "-q")).trim().split("\n");
    const [codes, logs] = [{}, {}];
    for (const { Id, Config, State } of JSON.parse(await run(folder, "docker", "inspect", ...ids))) {
      const service = Config.Labels["com.docker.compose.service"];
      codes[service] = State.Status === "exited" ? State.ExitCode : State.Status;
      logs[service] = await run(folder, "docker", "logs", Id);
    }
    return { printed, codes, logs };
  }

  const shell = (folder, script) =>
    run(folder, "docker-compose", "run", "--rm", "-T", "--entrypoint=sh", "secret", "-c", script);

  before(async () => {
    run = runner();
    clone = folderWith();
    const listed = await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    for (const file of listed.split("\0")) {
      if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
    }
    const elsewhere = folderWith();
    const packed = await run(ROOT, "npm", "pack", "--silent", "--ignore-scripts", "--pack-destination", elsewhere);
    project = folderWith({
      "package.json": { scripts: { preinstall: "test $PWD != /app" } },
      "src/app.ts": APP,
      "src/mmrpc.ts": readFileSync(join(ROOT, "examples/mmrpc/app.ts"), "utf8"),
      "src/deployment.json": ENTRIES,
      "src/one.json": [{ host: SERVER, role: "tally" }],
      "src/two.json": Array(2).fill({ host: SERVER, role: "tally" }),
      "src/.env.local": "PASSWORD=private",
      ".dockerignore": "node_modules",
    });
    const tarball = join(elsewhere, packed.trim().split("\n").at(-1));
    await run(project, "npm", "install", "--prefer-offline", "--no-audit", tarball, "jsonc-parser");
    await run(project, "npx", "--no", "gras", "deploy", "compose", "src", "--name", "own", "--log-format", "json");
    // The engine copies npm's cache when it starts, so it starts after the installation.
    engine = await startEngine();
    run = runner(engine.variables);
  });

  after(() => engine?.stop());

  it("the ring runs in five containers, from one build, with a secret that no image holds", async () => {
    const { printed, codes, logs } = await up(clone);
    expect(codes, printed).to.deep.equal({ secret: 0, alpha: 0, beta: 0, gamma: 0, delta: 0, epsilon: 0 });
    expect(logs.alpha).to.include("The token made 15 hops");
    expect(printed.match(/Successfully built/g)).to.have.length(1);
    const secret = await shell(clone, "cat /run/gras/secret");
    expect(secret).to.match(/^[\da-f]{64}$/);
    expect(printed).not.to.include(secret);
    const inImage = await run(
      clone,
      "docker",
      "run",
      "--rm",
      "--network=none",
      "--entrypoint=ls",
      "gras-token-ring:local",
      "/run/gras",
    );
    expect(inImage).to.equal("");
  });

  it("mmrpc runs as a user's project, with awkward names and arguments and the user's secret", async () => {
    const { printed, codes, logs } = await up(project, { GRAS_SECRET: SECRET });
    expect(Object.values(codes), printed).to.deep.equal(Array(ENTRIES.length + 1).fill(0));
    for (const client of ["big-iron-1-example-e", "no-2"]) expect(logs[client]).to.include("are correct");
    const { host, args, props } = ENTRIES[0];
    const { seen } = recordsOf(logs["big-iron-1-example-e-2"])[0];
    expect(seen).to.deep.equal({ host, args, props, entries: ENTRIES.length, uid: 1000, writing: "EROFS" });
    expect(await shell(project, "cat /run/gras/secret; find /app -name '.env*'")).to.equal(SECRET);
  });

  it("heat gives in four containers, two of them on one host, the numbers of 64 simulated ranks", async () => {
    cpSync(join(ROOT, "examples/heat"), join(project, "heat"), { recursive: true });
    const hostfile = join(folderWith({ hosts: "left slots=2\nmiddle\nright" }), "hosts");
    const gras = (...args) => run(project, "npx", "--no", "gras", ...args, "--log-format", "json");
    await gras("deploy", "compose", "heat", "--hostfile", hostfile, "--name", "heat", "--out", "ranks");
    const { printed, codes, logs } = await up(join(project, "ranks"));
    await run(join(project, "ranks"), "docker-compose", "down");
    expect(Object.values(codes), printed).to.deep.equal(Array(5).fill(0));
    const messagesOf = (log) => recordsOf(log).flatMap(({ host, msg }) => (host ? [msg] : []));
    const simulated = messagesOf(await gras("sim", "heat", "--np", "64"));
    expect(simulated).to.have.length(2);
    expect(messagesOf(Object.values(logs).join(""))).to.deep.equal(simulated);
  });

  it("a container that is stopped while it serves exits 143", async () => {
    const { services } = parse(readFileSync(join(project, "docker-compose.yml"), "utf8"));
    const endless = services["host-0777"].command.filter((arg) => !/^--(kill-time|resolve)=/.test(arg));
    const id = (await run(project, "docker-compose", "run", "--detach", "host-0777", ...endless)).trim();
    while ((await run(project, "docker", "logs", id)) === "") await sleep(100);
    await run(project, "docker", "stop", id);
    expect(await run(project, "docker", "inspect", "--format={{.State.ExitCode}}", id)).to.equal("143\n");
  });

  it("a journal outlives its container and has one writer, and a container with no disk says so", async () => {
    const deploy = (file, ...flags) => {
      const options = ["--name", "own", "--log-format", "json", "--out", "disks", "--deployment", `src/${file}`];
      return run(project, "npx", "--no", "gras", "deploy", "compose", "src", ...options, ...flags);
    };
    const folder = join(project, "disks");
    const once = async () => {
      const result = await up(folder);
      await run(folder, "docker-compose", "down");
      return result;
    };
    const recoveredIn = ({ logs }) => recordsOf(Object.values(logs).join("")).map(({ recovered }) => recovered);

    await deploy("one.json", "--disk", "64MiB");
    expect(recoveredIn(await once())).to.deep.equal([[]]);
    expect(recoveredIn(await once())).to.deep.equal([[1]]);

    await deploy("two.json", "--disk", "64MiB");
    const rivals = await once();
    expect(rivals.printed).to.include('journal "lives" is open already');
    expect(recoveredIn(rivals)).to.deep.equal([[1, 2]]);

    await deploy("one.json");
    expect((await once()).printed).to.include("EROFS: this host has no disk");
  });

  it("a project with no lock file builds", async () => {
    rmSync(join(project, "package-lock.json"));
    await run(project, "docker-compose", "build");

    expect(await run(project, "docker", "run", "--rm", "--network=none", "gras-own:local", "sim", "src")).to.include(
      "are correct",
    );
  });
});
