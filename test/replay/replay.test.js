import { generateKeyPairSync, randomBytes, randomInt, randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { hostname } from "node:os";
import { join } from "node:path";
import * as timers from "node:timers/promises";
import { expect } from "chai";
import { message, rpc, stream, t } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { replay } from "gras-ts/testing";
import { readTraces } from "#trace";
import { useFolders } from "../cli/gras.js";
import { byProcess, expectSameReplay, failureOf, lineNamedIn, listening, useRecordings } from "./harness.js";

const Add = rpc("add", t.struct({ amount: t.int32 }), t.int32);
const Bulk = rpc("bulk", t.typedArray(t.float64), t.float64);
const Count = stream("count", t.int32, t.float64);
const Done = message("done", t.void);

async function serveUntilDone(node) {
  let done = false;
  node.on(Done, () => void (done = true));
  await listening(node);
  await node.serve({ until: () => done, concurrency: 4 });
}

function spin(ms) {
  for (const end = performance.now() + ms; performance.now() < end;);
}

describe("replay", () => {
  const record = useRecordings();
  const folderWith = useFolders();
  const expectExact = async (app, options) => expectSameReplay(app, await record(app, options));

  describe("gives the same log", () => {
    it("for every clock and source of randomness", async () => {
      const solo = async (node) => {
        const { publicKey } = generateKeyPairSync("ed25519", { publicKeyEncoding: { type: "spki", format: "pem" } });
        const clocks = [Date.now(), new Date(), performance.now(), process.hrtime(), process.uptime(), node.now()];
        const drawn = [Math.random(), node.random(), randomUUID(), randomInt(1e9), randomBytes(300).toString("hex")];
        const machine = [process.pid, hostname(), process.memoryUsage(), `${process.hrtime.bigint()}`];
        node.log.info({ clocks, drawn, machine, publicKey, web: [...crypto.getRandomValues(new Uint32Array(2))] });
        await node.measure(() => spin(2));
        return node.now();
      };
      const recorded = await record({ solo });
      const { processes } = await expectSameReplay({ solo }, recorded);
      expect(processes).to.deep.equal([
        { name: "solo@solo", life: 1, state: "done", result: recorded.outcomes.solo.value },
      ]);
    });

    it("for timers, immediates, ticks and promises that race", () =>
      expectExact({
        async solo(node) {
          const say = (text) => () => node.log.info(text);
          const interval = setInterval(say("interval"), 1);
          process.nextTick(say("first tick"));
          void Promise.resolve().then(say("first promise"));
          for (let round = 0; round < 8; round++) {
            setTimeout(() => process.nextTick(say("tick")), 2 * Math.random()).refresh();
            setImmediate(() => queueMicrotask(say("microtask")));
            clearTimeout(setTimeout(say("never"), 1));
            AbortSignal.timeout(1).addEventListener("abort", say("aborted"));
            node.log.info(await Promise.race([node.sleep("1ms").then(() => "sleep"), timers.setTimeout(1, "delay")]));
          }
          clearInterval(interval);
          await timers.setTimeout(5);
        },
      }));

    it("for calls that time out, streams that are left, large bodies and stacks", () =>
      expectExact({
        server(node) {
          node.on(Add, async ({ amount }, _from, { signal }) => {
            await node.sleep(node.random() / 250);
            node.log.info({ amount, aborted: signal.aborted });
            if (amount === 3) throw new Error("not three");
            return amount;
          });
          node.on(Bulk, (numbers) => numbers.reduce((sum, number) => sum + number));
          node.on(Count, async function* () {
            while (true) yield await timers.setTimeout(1, Math.random());
          });
          return serveUntilDone(node);
        },
        async client(node, [server]) {
          const add = (amount) => node.call(server, Add, { amount }, { timeout: amount === 3 ? "9s" : "2ms" });
          node.log.info({ sum: await node.call(server, Bulk, new Float64Array(50_000).fill(Math.random())) });
          for (let amount = 0; amount < 8; amount++) await add(amount).catch((err) => node.log.warn({ err }));
          for await (const item of node.stream(server, Count, 0)) if ((node.log.info({ item }), item > 0.7)) break;
          await node.connect("127.0.0.1:1", { timeout: "20ms" }).catch((err) => node.log.warn({ err }));
          await node.deliver(server, Done);
        },
      }));

    it("for the disk and a journal, and writes nothing", async () => {
      const dataDir = folderWith({ "solo/old.txt": "from before" });
      const solo = async (node) => {
        node.log.info(await node.disk.readFile("old.txt", "utf8"));
        await node.disk.readFile("missing").catch((err) => node.log.warn({ err }));
        const journal = await node.journal("log", t.float64);
        await journal.append(Math.random());
        await journal.close();
        await node.disk.writeFile("old.txt", "replaced");
        node.log.info({ names: await node.disk.readdir(".") });
      };
      const recorded = await record({ solo }, { dataDir });
      writeFileSync(join(dataDir, "solo/old.txt"), "since");
      await expectSameReplay({ solo }, recorded);
      expect(recorded.logs[0].msg).to.equal("from before");
      expect(readFileSync(join(dataDir, "solo/old.txt"), "utf8")).to.equal("since");
    });

    it("for HTTP that it serves and asks for, with bodies that stream", () =>
      expectExact({
        async solo(node) {
          const port = await node.listenHttp(0, (request) => new Response(request.body));
          const url = `http://127.0.0.1:${port}/`;
          for (const body of ["short", "é".repeat(200_000)]) {
            const response = await fetch(url, { method: "POST", body });
            node.log.info({ status: response.status, echoed: (await response.text()) === body });
          }
          await fetch("http://127.0.0.1:1/").catch((err) => node.log.warn({ err }));
        },
      }));

    it("for a fetch that leaves the deployment, with its server gone", async () => {
      const server = createServer(async (request, response) => {
        if (request.url === "/never") return;
        response.writeHead(201, { "x-drawn": Math.random() }).write("got ");
        request.pipe(response);
      });
      await once(server.listen(0, "127.0.0.1"), "listening");
      // This spelling of the loopback address is none of the deployment's.
      const url = `http://[::ffff:127.0.0.1]:${server.address().port}/`;
      const solo = async (node) => {
        for (const body of ["text", ReadableStream.from([Buffer.from("a "), Buffer.from("stream")])]) {
          const response = await fetch(url, { method: "POST", body, duplex: "half" });
          node.log.info({ status: response.status, drawn: response.headers.get("x-drawn") }, await response.text());
        }
        await fetch(`${url}never`, { signal: AbortSignal.timeout(5) }).catch(({ name }) => node.log.warn(name));
        await fetch("ftp://nowhere/").catch((err) => node.log.warn({ err }));
      };
      const recorded = await record({ solo }).finally(() => server.close().closeAllConnections());
      await expectSameReplay({ solo }, recorded);
      expect(recorded.logs.map(({ msg }) => msg)).to.deep.equal([
        "got text",
        "got a stream",
        "TimeoutError",
        "fetch failed",
      ]);
    });

    it("for its arguments, props, deployment, limits and environment, from its file alone", async () => {
      const solo = (node, args) => {
        const { REPLAY_SET, REPLAY_UNSET } = process.env;
        const listed = Object.keys(process.env).filter((name) => name.startsWith("REPLAY_"));
        node.log.info({ args, props: node.props, deployment: node.deployment, REPLAY_SET, REPLAY_UNSET, listed });
      };
      const options = { args: ["a"], props: { b: "c" }, deployment: [{ host: "far", role: "other" }] };
      process.env.REPLAY_SET = "then";
      const recorded = await record({ solo }, options).finally(() => delete process.env.REPLAY_SET);
      process.env.REPLAY_UNSET = "now";
      await expectSameReplay({ solo }, recorded).finally(() => delete process.env.REPLAY_UNSET);
      expect(recorded.logs[0]).to.deep.include({ args: ["a"], REPLAY_SET: "then", listed: ["REPLAY_SET"] });
    });

    it("for a serve that a signal ends, after the callback that aborts it", async () => {
      const stopper = new AbortController();
      const solo = async (node) => {
        for (const name of ["first", "second"]) node.after(0, () => (node.log.info(name), stopper.abort()));
        await node.serve();
      };
      const { logs } = await expectExact({ solo }, { signal: stopper.signal });
      expect(logs.map(({ msg }) => msg)).to.deep.equal(["first"]);
    });

    it("for measurements of the machine", async () => {
      const solo = (node) => node.log.info({ rss: process.memoryUsage.rss(), ...performance.eventLoopUtilization() });
      await expectSameReplay({ solo }, await record({ solo }));
    });

    it("for a time zone that the role sets", async () => {
      const { TZ } = process.env;
      const solo = async (node) => {
        process.env.TZ = "Asia/Kolkata";
        node.log.info(`${new Date(0).getMinutes()}`);
        await node.sleep("1ms");
        node.log.info(`${new Date(0).getMinutes()}`);
      };
      const recorded = await record({ solo });
      if (TZ === undefined) delete process.env.TZ;
      else process.env.TZ = TZ;
      const { logs } = await expectSameReplay({ solo }, recorded);
      expect([...logs.map(({ msg }) => msg), process.env.TZ]).to.deep.equal(["30", "30", TZ]);
    });

    it("for a serve whose signal was aborted before the start", async () => {
      const solo = async (node) => {
        await node.serve({ timeout: "1s" });
        node.log.info("stops");
      };
      await expectSameReplay({ solo }, await record({ solo }, { signal: AbortSignal.abort() }));
    });

    it("when the program around runProcess goes on from a promise of the role's", async () => {
      let started;
      const solo = async (node) => {
        started();
        await node.sleep("5ms");
        node.log.info({ drawn: Math.random() });
      };
      const ready = new Promise((resolve) => (started = resolve));
      const recording = record({ solo });
      await ready;
      process.nextTick(() => setTimeout(() => undefined, Math.random()));
      await timers.setTimeout(randomInt(2));
      await expectSameReplay({ solo }, await recording);
    });

    it("for a turn with more readings than it holds at once", () =>
      expectExact({
        solo(node) {
          let sum = 0;
          for (let count = 1; count <= 50_000; count++) {
            sum += performance.now();
            if (count % 10_000 === 0) node.log.info({ sum, at: Date.now() });
          }
        },
      }));
  });

  describe("is not disturbed", () => {
    const timed = (before, between) => async (node) => {
      for (let round = 0; round < 3; round++) {
        before(node);
        const began = [performance.now(), Date.now(), node.now()];
        node.log.debug({ at: performance.now() }, "an old line below the level");
        spin(1.5);
        between(node);
        node.log.info({ began, ended: [performance.now(), Date.now(), node.now()] }, "worked");
        await node.sleep("1ms");
      }
    };
    const nothing = () => undefined;
    const elapsed = () => performance.now();
    const reading = (node) =>
      node.log.warn({ at: [Date.now(), node.now(), elapsed()] }, `added :) ${performance.now()}`);
    const old = (logs) => logs.filter(({ msg }) => msg === "worked");
    let recorded;
    before(async () => (recorded = await record({ solo: timed(nothing, nothing) })));

    it("by added lines, even if they read the clocks", async () => {
      for (const added of [(node) => node.log.child({ part: 1 }).warn("added"), reading]) {
        const { logs } = await replay({ solo: timed(added, added) }, recorded.dir);
        expect(old(logs)).to.deep.equal(recorded.logs);
        expect(logs).to.have.length(9);
        expect(logs.map(({ t }) => t)).to.deep.equal(logs.map(({ t }) => t).sort((a, b) => a - b));
      }
    });

    it("by an added line below the level", async () => {
      const muted = (node) => node.log.trace(`added at ${performance.now()}`);
      expect((await replay({ solo: timed(muted, muted) }, recorded.dir)).logs).to.deep.equal(recorded.logs);
    });

    it("by lines on the console, old or added", async () => {
      const [printed, { log, error }] = [[], console];
      console.log = console.error = (line) => printed.push(line);
      const oldLine = () => console.log(`old at ${performance.now()}`);
      const newLine = () => console.error(`added at ${performance.now()}`);
      try {
        const { dir, logs } = await record({ solo: timed(oldLine, nothing) });
        const before = printed.splice(0);
        expect((await replay({ solo: timed(oldLine, newLine) }, dir)).logs).to.deep.equal(logs);
        expect(printed.filter((line) => line.startsWith("old")))
          .to.deep.equal(before)
          .and.have.length(3);
      } finally {
        Object.assign(console, { log, error });
      }
    });

    it("by another level", async () => {
      const solo = timed(nothing, nothing);
      const { logs } = await replay({ solo }, recorded.dir, { logLevel: "debug" });
      expect(old(logs)).to.deep.equal(recorded.logs);
      expect(logs.filter(({ level }) => level === 20)).to.have.length(3);
      expect((await replay({ solo }, recorded.dir, { logLevel: "error" })).logs).to.deep.equal([]);
    });

    it("by a trace, on either side", async () => {
      const [solo, folder] = [timed(nothing, nothing), folderWith()];
      const [then, now] = [join(folder, "then.trace"), join(folder, "now.trace")];
      const traced = await record({ solo }, { trace: then });
      await expectSameReplay({ solo }, traced);
      expect((await replay({ solo }, traced.dir, { trace: now })).logs).to.deep.equal(traced.logs);
      const factsOf = async (file) => (await readTraces([file]))[0].events.map((event) => ({ ...event, t: 0 }));
      expect(await factsOf(now)).to.deep.equal(await factsOf(then)).and.not.be.empty;
    });
  });

  describe("of changed code", () => {
    const app = {
      server(node) {
        node.on(Add, ({ amount }) => amount + 1);
        return serveUntilDone(node);
      },
      async client(node, [server]) {
        node.log.info({ sum: await node.call(server, Add, { amount: 1 }) });
        await node.sleep("2ms");
        node.log.info("leaves");
        await node.deliver(server, Done);
      },
    };
    let recorded;
    before(async () => (recorded = await record(app)));

    async function expectDifference(changed, then, now, line) {
      const { message } = await failureOf(replay({ ...app, ...changed }, recorded.dir), "REPLAY_DIVERGED");
      expect(message).to.include(`${Object.keys(changed)[0]}@`);
      expect(/recorded: +(.*)/.exec(message)[1]).to.match(then);
      expect(/now: +(.*)/.exec(message)[1]).to.match(now);
      expect(lineNamedIn(message), message).to.include(line);
    }

    it("shows another request, though it left only when its connection opened", () => {
      const client = async (node, [server]) => {
        await node.call(server, Add, { amount: 2 });
      };
      return expectDifference(
        { client },
        /^call\("add"\) to server@server: { amount: 1 }$/,
        /{ amount: 2 }$/,
        "amount: 2",
      );
    });

    it("shows another reply, and the callback that gave it", () => {
      const server = (node) => {
        node.on(Add, ({ amount }) => amount + 7);
        return serveUntilDone(node);
      };
      return expectDifference({ server }, /^reply to "add" to client@client: 2$/, /: 8$/, "amount + 7");
    });

    const afterCall = (rest) => async (node, args) => {
      await node.call(args[0], Add, { amount: 1 });
      await rest(node);
    };
    const WAIT = /^a wait or timeout until/;

    it("shows another wait", () => {
      const client = afterCall((node) => node.sleep("3ms"));
      return expectDifference({ client }, WAIT, WAIT, '"3ms"');
    });

    it("shows a new random number", () => {
      const client = afterCall(() => Math.random());
      return expectDifference({ client }, WAIT, /^Math.random\(\)$/, "Math.random()");
    });

    it("shows that it does nothing, and where it waits", () => {
      const client = afterCall((node) => node.receive(Done));
      return expectDifference({ client }, WAIT, /^nothing more/, "node.receive(Done)");
    });

    it("shows a new failure, and a new exception in a tick", async () => {
      const client = afterCall(() => JSON.parse("{"));
      await expectDifference({ client }, WAIT, /^a failure: .*JSON/, 'JSON.parse("{")');
      const ticking = afterCall(() => new Promise(() => process.nextTick(() => BigInt("tick"))));
      await expectDifference({ client: ticking }, WAIT, /^a failure: .*tick/, 'BigInt("tick")');
    });

    it("ends a new loop that waits for the clock", () => {
      const client = afterCall(() => spin(5));
      return expectDifference({ client }, WAIT, /^a loop that reads the clock/, "performance.now() < end");
    });

    it("leaves other processes out with `only`, and later events with `until`", async () => {
      const client = () => expect.fail("it ran");
      const { processes } = await replay({ ...app, client }, recorded.dir, { only: "server@server" });
      expect(processes.map(({ name, state }) => [name, state])).to.deep.equal([["server@server", "done"]]);
      const [first, second] = byProcess(recorded.logs)["client@client"];
      const early = await replay(app, recorded.dir, { only: "client@client", until: (first.t + second.t) / 2 });
      expect([early.logs, early.processes[0].state]).to.deep.equal([[first], "running"]);
    });

    it("names the processes or the roles that there are", async () => {
      const unknown = await failureOf(replay(app, recorded.dir, { only: "x@y" }), "INVALID_ARGUMENT");
      expect(unknown.message).to.include("client@client, server@server");
      const foreign = await failureOf(replay({ other() {} }, recorded.dir), "UNKNOWN_ROLE");
      expect(foreign.message).to.match(/server@server.1.grasrec is of another application.*other/);
    });
  });

  it("is a regression test: it fails as the recording did until the bug is mended", async () => {
    const withBug = (isMended) => async (node) => {
      await node.sleep("1ms");
      if (!isMended) throw new RangeError(`drew ${Math.random() * 0}`);
      Math.random();
      await node.sleep("1ms");
    };
    const { dir, outcomes } = await record({ solo: withBug(false) });
    const error = await failureOf(replay({ solo: withBug(false) }, dir), "PROCESS_FAILED");
    expect(error.cause).to.be.instanceOf(RangeError).with.property("message", outcomes.solo.reason.message);
    const { processes, notes } = await replay({ solo: withBug(true) }, dir);
    expect(processes[0].state).to.equal("survived");
    expect(notes[0]).to.match(/^solo@solo no longer fails.*\n +recorded: a failure: drew 0\n/);
  });

  it("gives the recorded message of a failure that now has another", async () => {
    const failing = (text) => ({ solo: () => Promise.reject(new Error(text)) });
    const { dir } = await record(failing("old"));
    expect((await failureOf(replay(failing("old"), dir), "PROCESS_FAILED")).message).to.match(/ s: old$/);
    const { message } = await failureOf(replay(failing("new"), dir), "PROCESS_FAILED");
    expect(message).to.match(/ s: new\nIn the recording it failed with another message: old$/);
  });

  it("names the journal whose write has changed", async () => {
    const appending = (value) => async (node) => {
      const journal = await node.journal("values", t.int32);
      await node.sleep("1ms");
      await journal.append(value);
    };
    const { dir } = await record({ solo: appending(1) });
    const { message } = await failureOf(replay({ solo: appending(2) }, dir), "REPLAY_DIVERGED");
    expect(lineNamedIn(message), message).to.include('node.journal("values"');
  });

  it("rejects with what `log` throws, which is no failure of the process", async () => {
    const solo = (node) => node.log.info("line");
    const [{ dir }, thrown] = [await record({ solo }), new Error("not the line that I expected")];
    const log = () => {
      throw thrown;
    };
    expect(await replay({ solo }, dir, { log }).catch((error) => error)).to.equal(thrown);
  });

  describe("reports real I/O", () => {
    it("that the role waits for, in the recording and in the replay", async () => {
      const solo = async (node) => {
        node.log.info("before");
        node.log.info((await readFile(new URL(import.meta.url), "utf8")).slice(0, 6));
        await node.sleep("1ms");
      };
      const { dir, logs, outcomes } = await record({ solo });
      expect(outcomes.solo.status).to.equal("fulfilled");
      expect(logs.map(({ msg }) => msg.replace(/ that.*/, ""))).to.deep.equal([
        "before",
        "stopped recording: real I/O",
        "import",
      ]);
      const { message } = await failureOf(replay({ solo }, dir), "REAL_IO");
      expect(message).to.include("fs/promises.readFile");
      expect(lineNamedIn(message)).to.include("await readFile");
    });

    it("that writes, and does not do it", async () => {
      const file = join(folderWith(), "written");
      const solo = (target) => (node) => {
        if (target) writeFileSync(target, "text");
        node.log.info("done");
      };
      const { dir } = await record({ solo: solo(`${file}.then`) });
      expect((await failureOf(replay({ solo: solo(file) }, dir), "REAL_IO")).message).to.include("fs.writeFileSync");
      expect([existsSync(`${file}.then`), existsSync(file)]).to.deep.equal([true, false]);
    });

    it("that only reads, in a note", async () => {
      const solo = (node) => node.log.info({ found: existsSync("/") });
      const { notes } = await replay({ solo }, (await record({ solo })).dir);
      expect(notes).to.have.length(1);
      expect(notes[0]).to.match(/^solo@solo called fs.existsSync at .*replay.test.js.* real I\/O/);
    });
  });

  it("leaves the globals as it found them, as a recording does", async () => {
    const globals = () => [
      Date,
      setTimeout,
      Math.random,
      fetch,
      process.env,
      console.log,
      Error.prepareStackTrace,
      Error.stackTraceLimit,
    ];
    const [before, listeners] = [globals(), process.listenerCount("exit")];
    await expectExact({ solo: (node) => node.log.info("ran") });
    globals().forEach((value, index) => expect(value === before[index], `global ${index}`).to.equal(true));
    expect(process.listenerCount("exit")).to.equal(listeners);
  });

  it("refuses bad options, as runProcess does", async () => {
    const solo = () => undefined;
    const file = join(folderWith({ file: "" }), "file");
    await failureOf(runProcess(solo, { record: "" }), "INVALID_ARGUMENT");
    await failureOf(runProcess(solo, { record: file, maxRecordBytes: 10 }), "INVALID_ARGUMENT");
    expect((await failureOf(runProcess(solo, { record: file }), "FILE_ERROR")).message).to.include(
      "cannot record there",
    );
    const { dir } = await record({ solo });
    for (const options of [{ until: "soon" }, { only: 1 }, { logLevel: "loud" }, { log: true }]) {
      await failureOf(replay({ solo }, dir, options), "INVALID_ARGUMENT");
    }
    await failureOf(replay(solo, dir), "INVALID_ARGUMENT");
  });
});
