import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { layered } from "../../test/graph/random-graph.js";
import { contest, measure } from "../contest.js";
import { clusterFile, scratch } from "../sim/cluster.js";
import { buildPeer } from "../sim/suite.js";
import { MISSING, announce, printTable, seconds, times, whole } from "../table.js";

const OURS = join(import.meta.dirname, "ours.js");
const HOSTS = Array.from({ length: 100 }, (_, index) => `n${index}`);
const [SMALL, LARGE] = [1e4, 1e5];

export default async function run(rounds) {
  const peer = buildPeer(join(import.meta.dirname, "simgrid-peer.cpp"));
  const platform = clusterFile(HOSTS.length);
  const ours = (graph, ...scheduler) => {
    const file = join(scratch, `graph-${graph.tasks.length}.json`);
    writeFileSync(file, JSON.stringify(graph));
    return () => measure(process.execPath, [OURS, platform, file, ...scheduler]);
  };
  const simgrid = (graph) => {
    const file = join(scratch, "graph.txt");
    writeFileSync(file, linesOf(graph));
    return () => measure(peer, [platform, file]);
  };

  const rows = [["graph", `${whole(SMALL)} tasks`, "SimGrid", "our speed", `${whole(LARGE)} tasks`, "growth"]];
  const add = async (title, shape, ...scheduler) => {
    announce(title);
    const [small, large] = [SMALL, LARGE].map((size) => layered({ size, ...shape }));
    const entrants = { small: ours(small, ...scheduler), large: ours(large, ...scheduler) };
    const result = await contest({ ...entrants, theirs: shape.hosts && peer && simgrid(small) }, rounds);
    const [ten, hundred, theirs] = [result.small.seconds, result.large.seconds, result.theirs?.seconds];
    const comparison = theirs ? [seconds(theirs), times(theirs / ten)] : [shape.hosts ? MISSING : "", ""];
    rows.push([title, seconds(ten), ...comparison, seconds(hundred), times(hundred / ten)]);
  };
  for (const width of [10, 100, 300]) await add(`placed, ${width} wide`, { width, hosts: HOSTS });
  for (const scheduler of ["heft", "min-min"]) await add(`${scheduler}, 100 wide`, { width: 100 }, scheduler);
  printTable(rows);
}

function linesOf({ tasks, edges }) {
  return [
    ...tasks.map(({ host, flops }) => `task ${host} ${flops}`),
    ...edges.map(({ from, to, bytes }) => `edge ${from.slice(1)} ${to.slice(1)} ${bytes}`),
  ].join("\n");
}
