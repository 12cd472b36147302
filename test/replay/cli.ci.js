import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { loadApp } from "gras-ts/sim";
import { replay } from "gras-ts/testing";
import { parse, parseAllDocuments } from "yaml";
import { readTraces } from "#trace";
import { expectFailure, gras, recordsOf, ROOT, start, useFolders } from "../cli/gras.js";
import { failureOf, filesIn, lineNamedIn } from "./harness.js";

const GRAS = join(ROOT, "packages/cli/bin/gras.js");
const RACY = join(ROOT, "test/replay/fixtures/racy");
const ROLES = join(ROOT, "test/replay/fixtures/roles.ts");
const JSON_LOG = ["--log-format", "json"];
const EXAMPLES = readdirSync(join(ROOT, "examples")).filter((name) => !name.includes("."));

describe("gras replay", function () {
  this.timeout(120_000);
  const folderWith = useFolders();
  const node = (dir, role, ...rest) => ["node", ROLES, role, "--host", "alpha", "--record", dir, ...rest];

  async function expectSame(app, dir, real, ...flags) {
    const replayed = await gras("replay", app, dir, ...flags);
    expect(real.stdout, real.stderr).not.to.equal("");
    expect(replayed.stdout, replayed.stderr).to.equal(real.stdout);
    return replayed;
  }

  for (const example of EXAMPLES) {
    it(`prints what gras run printed for ${example}`, async () => {
      const [app, dir] = [`examples/${example}`, folderWith()];
      const real = await gras("run", app, "--record", dir);
      const { code, stderr } = await expectSame(app, dir, real);
      expect([real.code, code], stderr).to.deep.equal([0, 0]);
      // One of its tasks reads a file.
      expect(stderr).to.match(
        example === "workflow" ? /^(Note: \S+ called fs.readFileSync at .*graph.ts.*\n)+$/ : /^$/,
      );
    });
  }

  describe("of a racy run", () => {
    let dir, real;
    before(async () => (real = await gras("run", RACY, "--record", (dir = folderWith()), ...JSON_LOG)));

    it("prints the same lines in the same order, under the inspector too, and writes a trace", async () => {
      const trace = join(folderWith(), "replay.trace");
      expect((await expectSame(RACY, dir, real, ...JSON_LOG, "--trace", trace)).code).to.equal(0);
      const [{ events }] = await readTraces([trace]);
      expect(events.filter(({ e }) => e === "log")).to.have.length(recordsOf(real.stdout).length);
      const inspected = spawnSync(process.execPath, ["--inspect=127.0.0.1:0", GRAS, "replay", RACY, dir, ...JSON_LOG]);
      expect(`${inspected.stderr}`).to.include("Debugger listening");
      expect(`${inspected.stdout}`).to.equal(real.stdout);
    });

    it("replays one process from its file alone, up to a time", async () => {
      const alone = folderWith();
      cpSync(join(dir, "client@gamma.1.grasrec"), join(alone, "client@gamma.1.grasrec"));
      const own = recordsOf(real.stdout).filter(({ host }) => host === "gamma");
      const { stdout } = await gras("replay", RACY, alone, "--only", "client@gamma", "--until", own[5].t, ...JSON_LOG);
      expect(recordsOf(stdout)).to.deep.equal(own.slice(0, 6));
    });

    function edited(from, to) {
      const text = readFileSync(join(RACY, "app.ts"), "utf8");
      expect(text).to.include(from);
      return folderWith({ "app.ts": text.replace(from, to) });
    }

    it("keeps the old lines when lines are added and the level is raised", async () => {
      const first = "const [before, began]";
      const added =
        'console.log("added", Date.now());\n node.log.info(\n`added ${performance.now() as number} ${node.now()}`);';
      const { code, stdout } = await gras(
        "replay",
        edited(first, `${added}\n${first}`),
        dir,
        "--log-level",
        "debug",
        ...JSON_LOG,
      );
      const lines = recordsOf(stdout);
      expect(lines.filter(({ level, msg }) => level > 20 && !msg.startsWith("added"))).to.deep.equal(
        recordsOf(real.stdout),
      );
      expect([code, lines.some(({ level }) => level === 20), lines.some(({ stream }) => stream)]).to.deep.equal([
        0,
        true,
        true,
      ]);
    });

    it("stops at a change, and names its line", async () => {
      const result = await gras("replay", edited("amount: Math.random()", "amount: 2 + Math.random()"), dir);
      expectFailure(
        result,
        1,
        /differs from its recording.*\n +recorded: call\("add"\).*amount: 0\..*\n +now: .*amount: 2\./,
      );
      expect(lineNamedIn(result.stderr)).to.include("node.call(server, Add");
    });

    it("exits with 2 for a file that is cut, and for another application", async () => {
      const cut = folderWith();
      cpSync(dir, cut, { recursive: true });
      truncateSync(filesIn(cut)[0], 3000);
      expectFailure(await gras("replay", RACY, cut), 2, /client@beta.1.grasrec: the recording is cut short/);
      expectFailure(
        await gras("replay", "examples/token-ring", dir),
        2,
        /is of another application: unknown role "server"/,
      );
      expectFailure(await gras("replay", folderWith({ "app.js": "export default {" }), dir), 2, /cannot load/);
    });
  });

  it("has the top level of modules, import(), the console, the environment and the time zone", async () => {
    const [dir, env] = [folderWith(), { ...process.env, GREETING: "hello", TZ: "Asia/Tokyo" }];
    const real = await start(node(dir, "modules", ...JSON_LOG), { env }).ended;
    expect(real.stdout).to.match(/ 9 hello \d+"/);
    await expectSame(ROLES, dir, real, ...JSON_LOG);
  });

  it("has a life for each start, whether a signal or kill -9 ended it", async () => {
    const [dir, outputs] = [folderWith(), []];
    for (const signal of ["SIGKILL", "SIGTERM"]) {
      const { child, ended, printed } = start(node(dir, "ticks"));
      await printed(/tick/);
      child.kill("SIGUSR2");
      await printed(/signalled[^]*tick/);
      child.kill(signal);
      outputs.push((await ended).stdout);
    }
    expect(outputs[1]).to.match(/stops\n.*exits with 0\n$/);
    const { code, stdout, stderr } = await gras("replay", ROLES, dir);
    // The kill may fall between the writing of a line's record and the printing of that line.
    expect([stdout.startsWith(outputs[0]), stdout.endsWith(outputs[1])], stdout).to.deep.equal([true, true]);
    expect(stdout.slice(outputs[0].length, -outputs[1].length)).to.match(/^(.*tick.*\n)?$/);
    expect(code).to.equal(0);
    expect(stderr).to.match(/^Note: the recording of ticks@alpha ends at .* it was killed.*\n$/);
  });

  it("ends where a process that hung was killed, and names its last event", async () => {
    const dir = folderWith();
    const { child, ended, printed } = start(node(dir, "hangs"));
    await printed(/hangs\n/);
    child.kill("SIGKILL");
    const { stderr } = await expectSame(ROLES, dir, await ended);
    expect(stderr).to.include("The last event that it began to handle was a timeout or timer");
  });

  for (const how of ["role", "timer", "tick", "promise"]) {
    it(`fails as the process did, in a ${how}`, async () => {
      const dir = folderWith();
      const real = await gras(...node(dir, "fails", "--", how));
      const replayed = await expectSame(ROLES, dir, real);
      expectFailure(replayed, 1, new RegExp(`fails@alpha failed at .*failed in a ${how}`));
      expect(lineNamedIn(replayed.stderr)).to.include("throw new Error");
    });
  }

  it("fails for a process that exited with a code, and not for one that exited with 0", async () => {
    const [dir, other] = [folderWith(), folderWith()];
    const failed = await expectSame(ROLES, dir, await gras(...node(dir, "fails", "--", "exit")));
    expectFailure(failed, 1, /^gras: fails@alpha failed at [\d.]+ s: it exited with code 3\n/);
    expect(lineNamedIn(failed.stderr)).to.include("process.exit(3)");
    const { code, stderr } = await expectSame(ROLES, other, await gras(...node(other, "fails", "--", "quit")));
    expect([code, stderr]).to.deep.equal([0, ""]);
  });

  /** An application whose one role has this body, on each of the hosts. */
  const appOf = (body, { hosts = ["alpha"], top = "" } = {}) =>
    folderWith({
      "app.ts": `${top}\nexport default {\n  async main(node) {\n${body}\n  },\n};`,
      "deployment.json": hosts.map((host) => ({ host, role: "main" })),
    });

  for (const [what, body] of Object.entries({
    "a role": 'throw new TypeError("bad", { cause: new RangeError("why") });',
    "a timer": 'setTimeout(() => { throw new TypeError("bad"); }); await node.sleep("1h");',
    "a promise": 'void Promise.reject(new TypeError("bad")); await node.sleep("1h");',
  })) {
    it(`reports the failure of ${what} in the words of gras run`, async () => {
      const [app, dir] = [appOf(body), folderWith()];
      const timeless = ({ code, stderr }) => [code, stderr.replace(/ at [\d.]+ s/, "")];
      const real = await gras("run", app, "--record", dir);
      expectFailure(real, 1, /TypeError: bad/);
      expect(timeless(await gras("replay", app, dir))).to.deep.equal(timeless(real));
    });
  }

  it("exits with process.exitCode, and survives once the exit is gone", async () => {
    const [app, dir] = [appOf("process.exitCode = 4; await node.sleep(0.001); process.exit();"), folderWith()];
    expectFailure(await gras("run", app, "--record", dir), 1, /it exited with code 4/);
    expectFailure(await gras("replay", app, dir), 1, /main@alpha failed at .* it exited with code 4/);
    const { processes } = await replay(join(appOf("process.exitCode = 4; await node.sleep(0.001);"), "app.ts"), dir);
    expect([processes[0].state, process.exitCode]).to.deep.equal(["survived", undefined]);
  });

  it("keeps the unfinished lines of each process apart", async () => {
    const body = `for (const end of ["", "", "\\n", "!"]) { process.stdout.write(node.host + end); await node.sleep(0.05); }`;
    const [app, dir] = [appOf(body, { hosts: ["a", "b"] }), folderWith()];
    for (const { stdout, stderr } of [await gras("run", app, "--record", dir), await gras("replay", app, dir)])
      expect([stdout.split("\n").sort(), stderr]).to.deep.equal([["", "a!", "aaa", "b!", "bbb"], ""]);
  });

  it("has a signal that a process sends to itself", async () => {
    const app = appOf('process.kill(process.pid, "SIGTERM"); await node.serve(); node.log.info("stops");');
    const dir = folderWith();
    const { code, stderr } = await expectSame(app, dir, await gras("node", app, "main", "--record", dir));
    expect([code, stderr]).to.deep.equal([0, ""]);
  });

  it("says that a process ended while it loaded", async () => {
    const [app, dir] = [appOf("", { top: "await new Promise(() => {});" }), folderWith()];
    expectFailure(await gras("node", app, "main", "--host", "alpha", "--record", dir), 1, /nothing is left to settle/);
    expect((await gras("replay", app, dir)).stderr).to.equal(
      "Note: main@alpha ended while its modules were loading.\n",
    );
  });

  it("names the line of a changed call of MPI, whether or not it waited for its connection", async () => {
    const ranks = (first, second) =>
      appOf(
        `const world = await joinWorld(node);
        if (world.rank === 0) return void [await world.recv(1, t.int32), await world.recv(1, t.int32)];
        await world.ssend(0, t.int32, ${first});
        await world.ssend(0, t.int32, ${second});`,
        { hosts: ["a", "b"], top: 'import { t } from "gras-ts"; import { joinWorld } from "gras-ts/mpi";' },
      );
    const dir = folderWith();
    expect((await gras("run", ranks(1, 2), "--record", dir)).code).to.equal(0);
    for (const changed of [ranks(7, 2), ranks(1, 7)]) {
      const result = await gras("replay", changed, dir);
      expectFailure(result, 1, /main@b differs from its recording/);
      expect(lineNamedIn(result.stderr), result.stderr).to.equal("await world.ssend(0, t.int32, 7);");
    }
  });

  it("excuses a daemon that lost its finished peers, in each of two runs in a folder", async () => {
    const app = folderWith({
      "app.ts": `import { message, t } from "gras-ts";
        const Hello = message("hello", t.void);
        export default {
          async daemon(node) {
            await node.listen(4000);
            await node.receive(Hello, { from: (await node.receive(Hello)).from });
          },
          main: (node) => node.deliver("alpha:4000", Hello),
        };`,
      "deployment.json": [
        { host: "alpha", role: "daemon", daemon: true },
        { host: "beta", role: "main" },
      ],
    });
    const dir = folderWith();
    for (let run = 0; run < 2; run++) expect((await gras("run", app, "--record", dir)).code).to.equal(0);
    const { processes } = await replay(join(app, "app.ts"), dir);
    expect(processes.map(({ state }) => state).sort()).to.deep.equal(["done", "done", "failed", "failed"]);
  });

  it("stops recording on a disk that fills, with one warning, and leaves room on it", () => {
    const [disk, kept] = [folderWith(), folderWith()];
    const script =
      'mount -t tmpfs -o size=1m none "$0" && "${@:2}" && head -c 20000 /dev/zero >"$0/more" && cp "$0"/*.grasrec "$1"';
    const command = [process.execPath, GRAS, ...node(disk, "draws", ...JSON_LOG, "--", "1000")];
    const real = recordsOf(
      `${execFileSync("unshare", ["--map-root-user", "--mount", "bash", "-c", script, disk, kept, ...command])}`,
    );
    expect(real.filter(({ level }) => level === 40).map(({ msg }) => msg)).to.deep.equal([
      "stopped recording: the disk is full, or nearly so",
    ]);
    expect(real.at(-1).msg).to.equal("done");
    const replayed = recordsOf(
      `${execFileSync(process.execPath, [GRAS, "replay", ROLES, kept, ...JSON_LOG], { stdio: "pipe" })}`,
    );
    expect(replayed)
      .to.deep.equal(
        real.slice(
          0,
          real.findIndex(({ level }) => level === 40),
        ),
      )
      .and.have.length.above(3);
  });

  it("replays a recording that is far larger than its memory may be", async () => {
    const dir = folderWith();
    const real = await gras(...node(dir, "draws", "--", "100000"));
    expect(statSync(filesIn(dir)[0]).size).to.be.above(200e6);
    const report = join(folderWith(), "peak.cjs");
    // A child's maxRSS starts at that of the process which forked it, and VmHWM does not.
    const peak = String.raw`/VmHWM:\s*(\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1]`;
    writeFileSync(report, `const fs = require("fs"); process.on("exit", () => fs.writeSync(2, ${peak}));`);
    const { stdout, stderr } = spawnSync(process.execPath, [
      "--max-old-space-size=48",
      "--require",
      report,
      GRAS,
      "replay",
      ROLES,
      dir,
    ]);
    expect(`${stdout}`).to.equal(real.stdout);
    expect(Number(stderr) * 1024).to.be.within(10e6, 200e6);
  });

  it("takes a limit with a unit, and only with --record", async () => {
    const { stdout } = await gras(...node(folderWith(), "draws", "--record-limit", "8KiB", "--", "10"));
    expect(stdout).to.include("stopped recording: it has reached its limit of 8192 bytes");
    expectFailure(await gras("run", "examples/ping", "--record-limit", "1MB"), 2, /needs --record/);
    expectFailure(await gras("run", "examples/ping", "--record", folderWith(), "--record-limit", "1"), 2, /from 4KiB/);
  });

  it("leads to the bug of its guide, and is then its regression test", async () => {
    const guide = readFileSync(join(ROOT, "docs/replay.md"), "utf8");
    const [source, added] = Array.from(guide.matchAll(/```ts\n([^]*?)```/g), ([, code]) => code);
    const shop = (code) => folderWith({ "app.ts": code, "deployment.json": /```json\n([^]*?)```/.exec(guide)[1] });
    const dir = folderWith();
    expectFailure(await gras("run", shop(source), "--record", dir), 1, /the stock is -1/);
    const logging = shop(source.replace("return false;\n", (line) => line + added));
    const replayed = await gras("replay", logging, dir, "--only", "shop@alpha");
    expectFailure(replayed, 1, /shop@alpha failed at .*the stock is -1/);
    expect(replayed.stdout.match(/finds \d in stock/g)).to.have.length(6);
    await failureOf(replay(join(shop(source), "app.ts"), dir, { only: "shop@alpha" }), "PROCESS_FAILED");
    const lenient = await loadApp(join(shop(source.replace("stock === 0", "stock <= 0")), "app.ts"));
    expect((await replay(lenient, dir, { only: "shop@alpha" })).processes[0].state).to.equal("survived");
  });

  describe("gras deploy --record", () => {
    const project = () =>
      folderWith({ "app.js": "export default { main() {} };", "deployment.json": [{ host: "alpha", role: "main" }] });

    it("mounts the folder under Compose, unless it holds other files", async () => {
      const app = project();
      expectFailure(await gras("deploy", "compose", app, "--record", app), 2, /holds other files/);
      await gras("deploy", "compose", app, "--record", join(app, "a$b"), "--record-limit", "1MB");
      const { alpha } = parse(readFileSync(join(app, "docker-compose.yml"), "utf8")).services;
      expect(alpha.command).to.include.members(["--record=/var/lib/gras-recordings", "--record-limit=1000000"]);
      expect(alpha.volumes.at(-1)).to.equal("./a$$b:/var/lib/gras-recordings");
    });

    it("gives each pod a claim that holds its limit", async () => {
      const app = project();
      await gras("deploy", "k8s", app, "--record", "recorded", "--record-limit", "80MiB");
      const objects = parseAllDocuments(readFileSync(join(app, "deploy/k8s/manifests.yaml"), "utf8")).map((each) =>
        each.toJS(),
      );
      const claim = objects.find(({ kind }) => kind === "PersistentVolumeClaim");
      const pod = objects.find(({ kind }) => kind === "Job").spec.template.spec;
      expect(claim.spec.resources.requests.storage).to.equal("90Mi");
      expect(pod.volumes.at(-1)).to.deep.equal({
        name: "recordings",
        persistentVolumeClaim: { claimName: claim.metadata.name },
      });
      expect(pod.containers[0].volumeMounts.at(-1)).to.deep.equal({
        name: "recordings",
        mountPath: "/var/lib/gras-recordings",
      });
    });
  });
});
