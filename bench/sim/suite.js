import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { contest, measure } from "../contest.js";
import { MISSING, announce, megabytes, printTable, seconds, times, whole } from "../table.js";
import { clusterFile, scratch } from "./cluster.js";

const OURS = join(import.meta.dirname, "ours.js");

const CASES = [
  { title: "ring, 100 hosts, 1,000,000 hops", workload: "ring", hosts: 100, count: 1e6, end: "7814.247422" },
  { title: "ring, 10,000 hosts, 1,000,000 hops", workload: "ring", hosts: 1e4, count: 1e6, end: "7814.247422" },
  { title: "workers, 1,000 hosts, 200,000 tasks", workload: "workers", hosts: 1000, count: 2e5, end: "3218.482730" },
  { title: "flows, 1,000 hosts, 10 each", workload: "flows", hosts: 1000, count: 10, end: "26.121579" },
  {
    title: "flows, 800 hosts, no backbone",
    workload: "flows",
    hosts: 800,
    count: 10,
    end: "1.278857",
    backbone: false,
  },
  {
    title: "ring, 100,000 hosts, one lap, whole process",
    workload: "ring",
    hosts: 1e5,
    count: 1e5,
    end: "781.424742",
    clock: "lifetime",
    // Guard pages would take more mappings than Linux gives a process.
    flags: ["--cfg=contexts/guard-size:0"],
  },
];

export default async function run(rounds) {
  const peer = buildPeer(join(import.meta.dirname, "simgrid-peer.cpp"));
  const rows = [["simulation", "simulated end", "gras-ts", "peak", "SimGrid", "peak", "our speed"]];
  for (const { title, workload, hosts, count, end, backbone, clock = "seconds", flags = [] } of CASES) {
    announce(title);
    const args = [clusterFile(hosts, { backbone }), workload, String(count)];
    const checked = (command, commandArgs) => async () => {
      const result = await measure(command, commandArgs);
      if (result.simulated.toFixed(6) !== end) throw new Error(`${command} ended at ${result.simulated}, not ${end}`);
      return result;
    };
    const { ours, simgrid } = await contest(
      {
        ours: checked(process.execPath, [OURS, ...args, String(hosts)]),
        simgrid: peer && checked(peer, [...args, ...flags]),
      },
      rounds,
    );
    const cells = (result) => (result ? [seconds(result[clock]), megabytes(result.peakKiB)] : [MISSING, ""]);
    rows.push([title, end, ...cells(ours), ...cells(simgrid), simgrid ? times(simgrid[clock] / ours[clock]) : ""]);
  }
  printTable(rows);
  await overheads(rounds);
}

/** What a hop of the 100-host ring costs besides time, and what a trace adds. */
async function overheads(rounds) {
  announce("allocation and tracing");
  // Twice as many would pass the limit of a trace.
  const hops = 5e5;
  const trace = join(scratch, "ring.trace");
  const ring = (...flags) => {
    const args = [OURS, clusterFile(100), "ring", String(hops), "100", ...flags];
    return () => measure(process.execPath, args);
  };
  const { plain, traced, counted } = await contest(
    // A file system does extra work for a file that replaces another.
    {
      plain: ring(),
      traced: () => ring("--trace", trace)().finally(() => rmSync(trace)),
      counted: ring("--allocation"),
    },
    rounds,
  );
  printTable([
    ["ring, 100 hosts, 500,000 hops", "result"],
    ["allocated for each hop", `${whole(counted.allocatedBytes / hops)} bytes`],
    ["time with a trace", `${seconds(traced.seconds)}, ${times(traced.seconds / plain.seconds)} that without`],
  ]);
}

export function buildPeer(source) {
  const binary = join(scratch, "simgrid-peer");
  if (spawnSync("g++", ["-O2", "-std=c++17", source, "-o", binary, "-lsimgrid"]).status === 0) return binary;
  console.error("SimGrid is missing. On Debian: apt install g++ libsimgrid-dev");
  return undefined;
}
