import { cpSync, existsSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect } from "chai";
import { runner, startEngine } from "../cli/deploy/engine.js";
import { gras, recordsOf, ROOT, useFolders } from "../cli/gras.js";

const URL = "127.0.0.1:8080/greeting";

describe("raft-kv under Compose, as its README has it", function () {
  this.timeout(900_000);
  const folderWith = useFolders();
  let engine;

  after(() => engine?.stop());

  it("answers curl before and after its leader is killed, and its recording replays", async () => {
    const clone = folderWith();
    const listed = await runner()(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    for (const file of listed.split("\0")) {
      if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(clone, file));
    }
    // What the command needs to load the example. Neither enters the image.
    symlinkSync(join(ROOT, "node_modules"), join(clone, "node_modules"));
    symlinkSync(join(ROOT, "packages/core/dist"), join(clone, "packages/core/dist"));
    await runner()(
      clone,
      ...[process.execPath, join(ROOT, "packages/cli/bin/gras.js"), "deploy", "compose", "examples/raft-kv"],
      ...[
        "--deployment",
        "examples/raft-kv/http.json",
        "--disk",
        "1GiB",
        "--publish",
        "8080=web:8080",
        "--out",
        "raft",
      ],
      ...["--record", "recorded", "--log-format", "json"],
    );

    engine = await startEngine();
    const run = (...command) => runner(engine.variables)(join(clone, "raft"), ...command);
    // The engine publishes its ports in a network namespace of its own.
    const pid = readFileSync(join(dirname(engine.variables.DOCKER_HOST.slice("unix://".length)), "pid"), "utf8");
    const curl = (...args) =>
      run("nsenter", `--net=/proc/${pid}/ns/net`, "curl", "-si", "--noproxy", "*", ...args, URL);
    const leaderIn = (response) => /^raft-leader: (\w+)/m.exec(response)?.[1];

    await run("docker-compose", "up", "--build", "--detach");
    const written = await curl("--retry", "10", "--retry-all-errors", "-X", "PUT", "-d", "hello");
    expect(written).to.include("HTTP/1.1 204");
    await run("docker-compose", "kill", leaderIn(written));
    const read = await curl();
    expect(read).to.match(/^HTTP\/1.1 200 .*\r\n\r\nhello$/s);
    expect(leaderIn(read)).to.be.oneOf(["alpha", "beta", "gamma"]).and.not.equal(leaderIn(written));

    await run("docker-compose", "start", leaderIn(written));
    const logOf = async (host) =>
      recordsOf((await run("docker-compose", "logs", "--no-log-prefix", host)).replace(/^Attaching .*/, ""));
    const starts = async () => (await logOf(leaderIn(written))).filter(({ msg }) => msg.startsWith("Starts in term"));
    while ((await starts()).length < 2) await setTimeout(200);
    await run("docker-compose", "stop");
    const { code, stdout, stderr } = await gras(
      "replay",
      "examples/raft-kv",
      join(clone, "recorded"),
      "--log-format",
      "json",
    );
    expect(code, stderr).to.equal(0);
    expect(stderr).to.match(new RegExp(`^Note: the recording of server@${leaderIn(written)} ends at .* it was killed`));
    for (const host of ["alpha", "beta", "gamma", "web"]) {
      expect(recordsOf(stdout).filter((line) => line.host === host)).to.deep.equal(await logOf(host));
    }
  });
});
