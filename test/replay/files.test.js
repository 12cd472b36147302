import { chmodSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism, totalmem } from "node:os";
import { basename, join } from "node:path";
import { expect } from "chai";
import fc from "fast-check";
import { message, t } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { replay } from "gras-ts/testing";
import { gras, ROOT, useFolders } from "../cli/gras.js";
import { makeAuthority } from "../real/tls-certificates.js";
import { expectSameReplay, failureOf, filesIn, listening, useRecordings } from "./harness.js";

const Text = message("text", t.string);
const VERSION_AT = "gras-recording\n".length;
const FINAL_SIZE = [VERSION_AT + 2, VERSION_AT + 8];

describe("a recording's file", () => {
  const record = useRecordings();
  const folderWith = useFolders();
  const counter = (count) => async (node) => {
    for (let index = 0; index < count; index++) {
      node.log.info({ index, drawn: Math.random() });
      await node.compute(0);
    }
    return "finished";
  };

  it("of the first version still replays", async () => {
    const fixture = join(ROOT, "test/replay/fixtures/version-1");
    const { code, stdout, stderr } = await gras("replay", fixture, join(fixture, "recorded"));
    expect({ code, stderr }).to.deep.equal({ code: 0, stderr: "" });
    expect(stdout).to.equal(readFileSync(join(fixture, "log.txt"), "utf8"));
  });

  it("is its owner's alone, and new for each life", async () => {
    const solo = counter(1);
    const first = await record({ solo });
    const second = await record({ solo }, { record: first.dir });
    const files = filesIn(first.dir);
    expect(files.map((file) => basename(file))).to.deep.equal(["solo@solo.1.grasrec", "solo@solo.2.grasrec"]);
    expect([first.dir, ...files].map((path) => statSync(path).mode & 0o777)).to.deep.equal([0o700, 0o600, 0o600]);
    const { logs, processes } = await replay({ solo }, first.dir);
    expect(logs).to.deep.equal([...first.logs, ...second.logs]);
    expect(processes.map(({ life }) => life)).to.deep.equal([1, 2]);
    expect((await replay({ solo }, files[1])).logs).to.deep.equal(second.logs);
  });

  it("that this user may not read is named, with a way to get at it", async () => {
    const { dir } = await record({ first() {}, second() {} });
    for (const file of filesIn(dir)) chmodSync(file, 0);
    for (const folder of [dir, join(dir, "..")]) chmodSync(folder, 0o755);
    // Root may read anything. The files are opened before replay returns.
    const user = process.geteuid();
    if (user === 0) process.seteuid(65534);
    const replayed = replay({ second() {} }, dir, { only: "second@second" });
    process.seteuid(user);
    const { message } = await failureOf(replayed, "FILE_ERROR");
    expect(message).to.match(/second@second\.1\.grasrec: permission denied\..*docker compose cp/);
  });

  it("has what the program was told of its machine's size", async () => {
    const solo = (node) => node.log.info({ cores: availableParallelism(), bytes: totalmem() });
    const recorded = await record({ solo });
    await expectSameReplay({ solo }, recorded);
    expect(readFileSync(filesIn(recorded.dir)[0], "latin1"))
      .to.include(`"os.availableParallelism","value":${availableParallelism()}`)
      .and.to.include(`"os.totalmem","value":${totalmem()}`);
  });

  it("stays in its folder, whatever its host is called", async () => {
    const [dir, hosts] = [folderWith(), ["../up", "A", "a", "x".repeat(250), "a b", "a_b"]];
    for (const host of hosts) await runProcess(() => undefined, { host, role: "solo", record: dir });
    const names = filesIn(dir).map((file) => basename(file).toLowerCase());
    expect(new Set(names.filter((name) => name.endsWith(".1.grasrec"))).size).to.equal(hosts.length);
    const { processes } = await replay({ solo() {} }, dir, { only: "solo@../up" });
    expect(processes.map(({ name }) => name)).to.deep.equal(["solo@../up"]);
  });

  it("has neither the secret nor the key, even if the program reads or sends them", async () => {
    const secret = "0123456789abcdef-the-shared-secret";
    const authority = makeAuthority("test");
    const { cert, key } = authority.issue("localhost");
    const variables = {
      GRAS_SECRET: secret,
      REPLAY_COPY: `x${secret}`,
      REPLAY_KEY: key.trim(),
      REPLAY_UNREAD: "unread",
    };
    const app = {
      async server(node) {
        await listening(node);
        node.log.info({ length: (await node.receive(Text)).payload.length });
      },
      async client(node, [address]) {
        const { GRAS_SECRET, REPLAY_COPY, REPLAY_KEY } = process.env;
        node.log.info({ read: [GRAS_SECRET, REPLAY_COPY, REPLAY_KEY, ...Object.keys(process.env)].length });
        await node.deliver(address.replace("127.0.0.1", "localhost"), Text, `marker ${GRAS_SECRET} ${key}`);
      },
    };
    Object.assign(process.env, variables);
    const { dir, outcomes } = await record(app, { tls: { ca: authority.ca, cert, key }, props: { secret } }).finally(
      () => {
        for (const name of Object.keys(variables)) delete process.env[name];
      },
    );
    expect(outcomes.client).to.deep.equal({ status: "fulfilled", value: undefined });
    for (const text of filesIn(dir).map((file) => readFileSync(file, "latin1"))) {
      expect(text).to.include("marker ");
      for (const hidden of [secret, key.split("\n")[1], "unread"]) expect(text).not.to.include(hidden);
    }
  });

  it("has no secret that JSON escapes, or whose end an excerpt cuts off", async () => {
    const secret = `quoted"and\\slashed-${"0123456789".repeat(4)}`;
    const authority = makeAuthority("test");
    const { cert, key } = authority.issue("localhost");
    const lines = key.split("\n").filter((line) => line.length === 64);
    const solo = async (node) => {
      await node.disk.writeFile("secret", secret.padStart(256 + 4, "."));
      await node.disk.writeFile("key", key.padStart(key.length + 150, "."));
    };
    const props = { secret, key, trimmed: key.trim() };
    const { dir, outcomes } = await record({ solo }, { secret, tls: { ca: authority.ca, cert, key }, props });
    const text = readFileSync(filesIn(dir)[0], "latin1");
    expect([outcomes.solo.status, lines.length > 0]).to.deep.equal(["fulfilled", true]);
    expect(text).to.include(`...${"*".repeat(secret.length - 4)}`);
    for (const hidden of ["slashed", "0123456789", ...lines]) expect(text).not.to.include(hidden);
  });

  it("leaves a variable that holds the secret to the replaying machine", async () => {
    const secret = "0123456789abcdef-the-shared-secret";
    const solo = (node) => node.log.info(process.env.REPLAY_TOKEN.slice(0, 10));
    process.env.REPLAY_TOKEN = `Bearer ${secret}`;
    try {
      const { logs } = await expectSameReplay({ solo }, await record({ solo }, { secret }));
      expect(logs[0].msg).to.equal("Bearer 012");
    } finally {
      delete process.env.REPLAY_TOKEN;
    }
  });

  it("stops at its limit with one warning, for all its lives together, and the role goes on", async () => {
    const solo = counter(300);
    const { dir, logs, outcomes } = await record({ solo }, { maxRecordBytes: 8192 });
    const again = await record({ solo }, { maxRecordBytes: 8192, record: dir });
    for (const run of [{ logs, outcomes }, again]) {
      expect(run.outcomes.solo.value).to.equal("finished");
      expect(run.logs.filter(({ level }) => level === 40).map(({ msg }) => msg)).to.deep.equal([
        "stopped recording: it has reached its limit of 8192 bytes",
      ]);
    }
    expect(filesIn(dir).reduce((sum, file) => sum + statSync(file).size, 0)).to.be.within(7000, 8192);
    const replayed = await replay({ solo }, dir);
    expect(replayed.logs).to.deep.equal(logs.slice(0, replayed.logs.length)).and.have.length.above(30);
    expect(replayed.notes[0]).to.match(/^the recording of solo@solo ends at .*limit of 8192 bytes/);
  });

  it("has every line that came before its warning, if it stops in the middle of a turn", async () => {
    const solo = (node) => {
      for (let index = 0; index < 300; index++) node.log.info({ index, drawn: Math.random() });
    };
    const { dir, logs } = await record({ solo }, { maxRecordBytes: 8192 });
    const warnings = logs.filter(({ level }) => level === 40);
    expect([warnings.length, logs.length]).to.deep.equal([1, 301]);
    const before = logs.slice(0, logs.indexOf(warnings[0]));
    expect((await replay({ solo }, dir)).logs)
      .to.deep.equal(before)
      .and.have.length.above(30);
    expect(logs.map(({ t }) => t)).to.deep.equal(logs.map(({ t }) => t).sort((a, b) => a - b));
  });

  describe("that is not whole", () => {
    const solo = counter(6);
    let recorded, bytes, file;
    before(async () => {
      recorded = await record({ solo });
      await expectSameReplay({ solo }, recorded);
      bytes = readFileSync(filesIn(recorded.dir)[0]);
      file = join(folderWith(), "changed.grasrec");
    });

    function replayOf(content, logs = []) {
      writeFileSync(file, content);
      return replay({ solo }, file, { log: (line) => logs.push(line) });
    }

    const forEachByte = (check) =>
      fc.assert(fc.asyncProperty(fc.nat(bytes.length - 1), check), { seed: 1, numRuns: 60 });

    it("says that it is cut, after the lines that it has", () =>
      forEachByte(async (length) => {
        const logs = [];
        const { message } = await failureOf(replayOf(bytes.subarray(0, length), logs), "INVALID_RECORDING");
        expect(message).to.include(`${file}: the recording is cut short`);
        expect(logs).to.deep.equal(recorded.logs.slice(0, logs.length));
      }));

    it("replays up to its last whole record if its process was killed, and so never closed it", async () => {
      const killed = Buffer.from(bytes).fill(0, ...FINAL_SIZE);
      const lengths = new Set();
      for (let length = bytes.indexOf('"start"') + 400; length < bytes.length; length += 13) {
        const { logs, notes } = await replayOf(killed.subarray(0, length));
        expect(logs).to.deep.equal(recorded.logs.slice(0, logs.length));
        expect(notes).to.have.length(1).and.nested.property("0").that.includes("it was killed");
        lengths.add(logs.length);
      }
      expect([...lengths]).to.include.members([3, 4, 5, 6]);
    });

    it("notices any changed byte, and never replays a wrong line", () =>
      forEachByte(async (index) => {
        const [changed, logs] = [Buffer.from(bytes), []];
        changed[index] ^= 0x10;
        const { message } = await failureOf(replayOf(changed, logs), "INVALID_RECORDING");
        expect(message).to.match(index < FINAL_SIZE[1] ? /recording/ : /the recording is damaged at byte \d+/);
        expect(logs).to.deep.equal(recorded.logs.slice(0, logs.length));
      }));

    it("says if it is newer, foreign or missing", async () => {
      const newer = Buffer.from(bytes).fill(2, VERSION_AT, VERSION_AT + 1);
      expect((await failureOf(replayOf(newer), "INVALID_RECORDING")).message).to.match(/version 2 .* a newer gras-ts/);
      expect((await failureOf(replayOf("{}\n"), "INVALID_RECORDING")).message).to.include("this is not a recording");
      expect((await failureOf(replay({ solo }, folderWith()), "INVALID_RECORDING")).message).to.include(
        "has no recording",
      );
      expect((await failureOf(replay({ solo }, `${file}.gone`), "FILE_ERROR")).message).to.include("no such file");
    });
  });
});
