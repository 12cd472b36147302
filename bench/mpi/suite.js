import { execFile, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { contest } from "../contest.js";
import { clusterFile, scratch } from "../sim/cluster.js";
import { announce, MISSING, printTable, seconds, times, whole } from "../table.js";

const GRAS = join(import.meta.dirname, "../../packages/cli/bin/gras.js");
const APP = join(import.meta.dirname, "workloads.js");

const ALLTOALL = ["alltoall", "125", "1", "0"];
const SIMULATED = [
  { title: "100 allreduces of 8 bytes, 1,024 ranks", ranks: 1024, args: ["allreduce", "1", "100"] },
  {
    title: "an alltoall of 1 kB, 256 ranks, all at once",
    ranks: 256,
    args: [...ALLTOALL, "default"],
    theirs: "basic_linear",
  },
  { title: "the same by `ring`", ranks: 256, args: [...ALLTOALL, "ring"], theirs: "ring" },
  { title: "the same by `bruck`, which SMPI picks", ranks: 256, args: [...ALLTOALL, "bruck"] },
];

const REAL = [
  { workload: "pingpong", doubles: 1, count: 10_000 },
  { workload: "pingpong", doubles: 1e6, count: 60 },
  { workload: "allreduce", doubles: 1, count: 10_000 },
  { workload: "allreduce", doubles: 1e6, count: 40 },
];

export default async function run(rounds) {
  await simulated(rounds);
  await real(rounds);
}

async function simulated(rounds) {
  const peer = build("smpicc");
  const rows = [["simulation, whole process", "simulated end", "gras-ts", "SMPI", "our speed"]];
  for (const { title, ranks, args, theirs = "default" } of SIMULATED) {
    announce(title);
    const [platform, hostfile] = [clusterFile(ranks), join(scratch, "hosts")];
    writeFileSync(hostfile, Array.from({ length: ranks }, (_, rank) => `n${rank}\n`).join(""));
    const flags = ["--hostfile", hostfile, "--platform", platform, "--cfg=network/model:SMPI"];
    const peerFlags = [
      "-hostfile",
      hostfile,
      "-platform",
      platform,
      "--cfg=smpi/simulate-computation:no",
      `--cfg=smpi/alltoall:${theirs}`,
    ];
    const { ours, smpi } = await contest(
      { ours: gras("sim", flags, args), smpi: peer && program("smpirun", [...peerFlags, peer, ...args]) },
      rounds,
    );
    if (smpi && Math.abs(ours.seconds / smpi.seconds - 1) > 1e-4)
      throw new Error(`${ours.seconds} is not ${smpi.seconds}`);
    const cells = smpi ? [seconds(smpi.lifetime), times(smpi.lifetime / ours.lifetime)] : [MISSING, ""];
    rows.push([title, ours.seconds.toFixed(6), seconds(ours.lifetime), ...cells]);
  }
  printTable(rows);
}

async function real(rounds) {
  const peer = build("mpicc");
  const overTcp = ["--mca", "pml", "ob1", "--mca", "btl", "tcp,self", "--mca", "btl_tcp_if_include", "lo"];
  const peerFlags = [
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "oob_tcp_if_include",
    "lo",
    "-np",
    "2",
    ...overTcp,
  ];
  const rows = [["two processes on loopback", "gras-ts", "Open MPI", "our speed"]];
  for (const { workload, doubles, count } of REAL) {
    const title = `${workload === "pingpong" ? "ping-pong, one way" : workload}, ${doubles === 1 ? "8 bytes" : "8 MB"}`;
    announce(title);
    const args = [workload, doubles, count, count / 2].map(String);
    const { ours, open } = await contest(
      {
        ours: gras("run", ["--np", "2"], [...args, "rdb"]),
        open: peer && program("mpirun", [...peerFlags, peer, ...args]),
      },
      rounds,
    );
    const each = (result) => result.seconds / count / (workload === "pingpong" ? 2 : 1);
    const cell = (result) => (doubles === 1 ? `${whole(each(result) * 1e6)} µs` : `${whole(8 / each(result))} MB/s`);
    rows.push([title, cell(ours), ...(open ? [cell(open), times(open.seconds / ours.seconds)] : [MISSING, ""])]);
  }
  printTable(rows);
}

function gras(command, flags, args) {
  return program(process.execPath, [GRAS, command, APP, "--log-format=json", ...flags, "--", ...args]);
}

/** An entrant, which resolves to the `seconds` that rank 0 prints and to how long the program lived. */
function program(command, args) {
  return async () => {
    const start = performance.now();
    const { stdout } = await promisify(execFile)(command, args, { cwd: scratch });
    return { seconds: Number(/"seconds": ?([^,}]+)/.exec(stdout)[1]), lifetime: (performance.now() - start) / 1000 };
  };
}

/** Undefined if the compiler is missing. */
function build(compiler) {
  const binary = join(scratch, compiler);
  const { status } = spawnSync(compiler, ["-O2", join(import.meta.dirname, "peer.c"), "-o", binary], {
    stdio: "inherit",
  });
  return status === 0 ? binary : undefined;
}
