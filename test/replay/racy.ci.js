import { join } from "node:path";
import { expect } from "chai";
import { replay } from "gras-ts/testing";
import { loadDeployment } from "#model";
import { openRecording, PortTable, startProcess } from "#real";
import { ROOT, useFolders } from "../cli/gras.js";
import { byProcess } from "./harness.js";

const RACY = join(ROOT, "test/replay/fixtures/racy");
const APP = join(RACY, "app.ts");
const RUNS = 200;

/** As `gras run --record` does, but in this OS process, which saves the start of four others for each run. */
async function runForReal(deployment, record, dataDir) {
  const [ports, logs] = [new PortTable(), []];
  const run = async (entry) => {
    ports.hosts.add(entry.host);
    const directory = {
      lookup: async (address) => ports.lookup(address),
      register: async (port, actualPort) => ports.claim(entry, { host: entry.host, port }, actualPort),
    };
    const recording = await openRecording({ ...entry, record });
    try {
      const app = await recording.load(APP);
      await startProcess(app[entry.role], {
        ...entry,
        deployment,
        directory,
        recording,
        dataDir,
        log: (line) => logs.push(line),
      });
    } finally {
      recording.close();
    }
  };
  await Promise.all(deployment.map(run));
  return logs;
}

describe("a racy program", function () {
  this.timeout(600_000);
  const folderWith = useFolders();

  it(`differs in each of ${RUNS} real runs, and each replays line for line`, async () => {
    const deployment = await loadDeployment(join(RACY, "deployment.json"));
    const orders = new Set();
    for (let run = 0; run < RUNS; run++) {
      const dir = folderWith();
      const logs = await runForReal(deployment, dir, folderWith());
      const replayed = await replay(APP, dir);
      expect(byProcess(replayed.logs), `run ${run}`).to.deep.equal(byProcess(logs));
      expect(replayed.notes).to.deep.equal([]);
      // Not the numbers in the lines, which always differ, but which line follows which.
      orders.add(logs.map(({ host, msg }) => `${host} ${msg.split(" ")[0].replace(/[^a-z]/g, "")}`).join());
    }
    expect(orders.size).to.equal(RUNS);
  });
});
