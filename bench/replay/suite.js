import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { contest, measure } from "../contest.js";
import { announce, megabytes, printTable, seconds, times, whole } from "../table.js";

const RATES = {
  cold: "the first 200,000 small RPCs, 64 in flight",
  warm: "the next 600,000",
  lone: "20,000 more, one at a time",
};
/** Raft's leader sends ten rounds of heartbeats a second. */
const IDLE_ROUNDS = { "6 minutes": 3600, "an hour": 36_000 };

const run = (script, ...args) => measure(process.execPath, [join(import.meta.dirname, script), ...args]);

export default async function (rounds) {
  announce("the cost of recording");
  const entrant = (file) => () => run("../real/client.js", file, "countedPings");
  const { off, on } = await contest({ off: entrant("./ours.js"), on: entrant("./recorded.js") }, rounds);
  const rate = (calls) => `${whole(calls)} calls/s`;
  printTable([
    ["real processes", "not recorded", "both recorded", "share"],
    ...Object.entries(RATES).map(([key, title]) => [title, rate(off[key]), rate(on[key]), times(on[key] / off[key])]),
  ]);

  const rows = [["five idle Raft servers", "recording", "replay", "peak memory"]];
  for (const [length, heartbeats] of Object.entries(IDLE_ROUNDS)) {
    announce(`the replay of ${length}`);
    const dir = mkdtempSync(join(tmpdir(), "gras-bench-"));
    try {
      await run("record-idle.js", dir, heartbeats);
      const sizeBytes = readdirSync(dir)
        .filter((name) => name.endsWith(".grasrec"))
        .reduce((sum, name) => sum + statSync(join(dir, name)).size, 0);
      const { replay } = await contest({ replay: () => run("replay-idle.js", dir) }, rounds);
      rows.push([
        `the heartbeats of ${length}`,
        megabytes(sizeBytes / 1024),
        seconds(replay.lifetime),
        megabytes(replay.peakKiB),
      ]);
    } finally {
      rmSync(dir, { recursive: true });
    }
  }
  printTable(rows);
}
