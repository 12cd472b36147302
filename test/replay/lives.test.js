import { statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { runProcess } from "gras-ts/real";
import { replay } from "gras-ts/testing";
import { readTraces } from "#trace";
import { useFolders } from "../cli/gras.js";
import { failureOf, filesIn } from "./harness.js";

describe("the lives in a folder", () => {
  const folderWith = useFolders();
  const run = (role, options) => runProcess(role, { host: "alpha", role: "solo", log() {}, ...options });

  /** Runs the role in processes of one name, which all serve until the last has started. */
  async function runTogether(count, role, options) {
    const controller = new AbortController();
    let started = 0;
    const log = (record) => {
      if (record.msg === "starts" && ++started === count) setImmediate(() => controller.abort());
      options.log?.(record);
    };
    await Promise.all(Array.from({ length: count }, () => run(role, { ...options, log, signal: controller.signal })));
  }

  const drawing = (count) => async (node) => {
    node.log.info("starts");
    await node.serve();
    for (let index = 0; index < count; index++) {
      node.log.info({ drawn: crypto.getRandomValues(new Uint8Array(500))[0] });
      await node.sleep("1ms");
    }
  };

  it("are named in one note if they ran at the same time, and have a track each", async () => {
    const [record, trace, logs, solo] = [folderWith(), join(folderWith(), "replay.trace"), [], drawing(2)];
    await runTogether(3, solo, { record, log: (line) => logs.push(line) });
    await run(solo, { record, log: (line) => logs.push(line), signal: AbortSignal.abort() });
    const replayed = await replay({ solo }, record, { trace });
    expect(replayed.logs).to.have.deep.members(logs);
    expect(replayed.notes).to.have.length(1);
    expect(replayed.notes[0]).to.match(/^several processes ran as solo@alpha at the same time.*alpha\.\d\.grasrec/);
    const [{ events }] = await readTraces([trace]);
    const tracks = events.filter(({ e }) => e === "start").map(({ p }) => p);
    expect(tracks).to.have.members(["solo@alpha", "solo@alpha (2)", "solo@alpha (3)", "solo@alpha"]);
    expect((await replay({ solo }, filesIn(record)[1])).notes).to.deep.equal([]);
  });

  it("share the size limit while they run at the same time", async () => {
    const [record, warnings, maxRecordBytes] = [folderWith(), [], 40_000];
    const log = ({ level, msg }) => level === 40 && warnings.push(msg);
    await runTogether(3, drawing(100), { record, maxRecordBytes, log });
    const sizeBytes = filesIn(record).reduce((sum, file) => sum + statSync(file).size, 0);
    expect(sizeBytes).to.be.within(0.9 * maxRecordBytes, 1.04 * maxRecordBytes);
    expect(warnings).to.deep.equal(Array(3).fill("stopped recording: it has reached its limit of 40000 bytes"));
  });

  it("are told apart in the report of a difference", async () => {
    const record = folderWith();
    for (const args of [[], ["again"]]) await run(() => undefined, { record, args });
    const solo = (_, [again]) => again && Math.random();
    const { message } = await failureOf(replay({ solo }, record), "REPLAY_DIVERGED");
    expect(message).to.match(/^solo@alpha \(life 2\) differs from its recording/);
  });

  it("must all be readable for `only`, and those of other processes need not", async () => {
    const [record, solo] = [folderWith(), () => undefined];
    for (const host of ["Up", "Up", "down"]) await run(solo, { record, host });
    await run(solo, { record, host: "down", role: "other-solo" });
    for (const file of filesIn(record).filter((name) => /\.2\.grasrec$|other-solo/.test(name))) truncateSync(file, 30);
    const { message } = await failureOf(replay({ solo }, record, { only: "solo@Up" }), "INVALID_RECORDING");
    expect(message).to.match(/solo@Up~\w+\.2\.grasrec: the recording is cut short/);
    expect((await replay({ solo }, record, { only: "solo@down" })).processes).to.have.length(1);
  });
});
