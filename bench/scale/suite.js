import { join } from "node:path";
import { contest, measure } from "../contest.js";
import { announce, megabytes, printTable, seconds, times, whole } from "../table.js";

const GROWTH = [
  ["hosts", "hosts, one lap of a ring", 20_000],
  ["flows", "hosts, all on one congested backbone", 2000],
  ["messages", "messages", 200_000],
  ["timers", "timers", 100_000],
  ["queued", "queued messages", 100_000],
  ["xml", "hosts, links and routes in XML", 20_000],
];
const SEEDS = 20_000;
const PROCESSES = 1_000_000;

const entrant = (name, size) => () =>
  measure(process.execPath, [join(import.meta.dirname, "one.js"), name, String(size)]);

export default async function run(rounds) {
  const rows = [["growth in", "n", "time for n", "time for 10 n", "cost"]];
  for (const [name, title, size] of GROWTH) {
    announce(title);
    const { small, large } = await contest({ small: entrant(name, size), large: entrant(name, 10 * size) }, rounds);
    rows.push([
      title,
      whole(size),
      seconds(small.seconds),
      seconds(large.seconds),
      times(large.seconds / small.seconds),
    ]);
  }
  printTable(rows);

  announce("seeds and processes");
  const { seeds, crowd } = await contest(
    { seeds: entrant("seeds", SEEDS), crowd: entrant("processes", PROCESSES) },
    rounds,
  );
  printTable([
    ["capacity", "result", "peak"],
    [
      `\`check\`, three nodes, ${whole(SEEDS)} seeds`,
      `${whole(SEEDS / seeds.seconds)} seeds/s`,
      megabytes(seeds.peakKiB),
    ],
    [`${whole(PROCESSES)} processes at once`, seconds(crowd.seconds), megabytes(crowd.peakKiB)],
  ]);
}
