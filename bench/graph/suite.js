import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { layered, seeded } from "../../test/graph/random-graph.js";
import { contest, measure } from "../contest.js";
import { clusterFile, scratch } from "../sim/cluster.js";
import { buildPeer } from "../sim/suite.js";
import { MISSING, announce, printTable, seconds, times, whole } from "../table.js";

const OURS = join(import.meta.dirname, "ours.js");
const HOSTS = Array.from({ length: 100 }, (_, index) => `n${index}`);
const [SMALL, LARGE] = [1e4, 1e5];

const CASES = [
  { title: "layers of 10", graphOf: (size) => layered({ size, width: 10, hosts: HOSTS }), hasPeer: true },
  { title: "layers of 100", graphOf: (size) => layered({ size, width: 100, hosts: HOSTS }), hasPeer: true },
  { title: "layers of 100, with HEFT", graphOf: (size) => layered({ size, width: 100 }), scheduler: "heft" },
  { title: "one fork and join", graphOf: forkAndJoin },
];

export default async function run(rounds) {
  const peer = buildPeer(join(import.meta.dirname, "simgrid-peer.cpp"));
  const platform = clusterFile(HOSTS.length);
  const ours = (graph, scheduler) => {
    const file = join(scratch, `graph-${graph.tasks.length}.json`);
    writeFileSync(file, JSON.stringify(graph));
    return () => measure(process.execPath, [OURS, platform, file, ...(scheduler ? [scheduler] : [])]);
  };
  const simgrid = (graph) => {
    const file = join(scratch, "graph.txt");
    writeFileSync(file, linesOf(graph));
    return () => measure(peer, [platform, file]);
  };

  const rows = [["graph", `${whole(SMALL)} tasks`, "SimGrid", "our speed", `${whole(LARGE)} tasks`, "growth"]];
  for (const { title, graphOf, scheduler, hasPeer } of CASES) {
    announce(title);
    const [small, large] = [SMALL, LARGE].map(graphOf);
    const entrants = { small: ours(small, scheduler), large: ours(large, scheduler) };
    const result = await contest({ ...entrants, theirs: hasPeer && peer && simgrid(small) }, rounds);
    const [ten, hundred, theirs] = [result.small.seconds, result.large.seconds, result.theirs?.seconds];
    const comparison = theirs ? [seconds(theirs), times(theirs / ten)] : [hasPeer ? MISSING : "", ""];
    rows.push([title, seconds(ten), ...comparison, seconds(hundred), times(hundred / ten)]);
  }
  printTable(rows);
}

function linesOf({ tasks, edges }) {
  return [
    ...tasks.map(({ host, flops }) => `task ${host} ${flops}`),
    ...edges.map(({ from, to, bytes }) => `edge ${from.slice(1)} ${to.slice(1)} ${bytes}`),
  ].join("\n");
}

function forkAndJoin(size) {
  const { tasks } = layered({ size, width: size, hosts: HOSTS });
  const { below } = seeded(size);
  const edges = tasks.slice(2).flatMap(({ id }) => [
    { from: "t0", to: id, bytes: 1e5 + below(1e6) },
    { from: id, to: "t1", bytes: 1e5 + below(1e6) },
  ]);
  return { tasks, edges };
}
