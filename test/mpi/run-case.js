// Runs a case in the format of SMPI's oracle: a platform, a host for each rank, a config and a list of steps.
import { t } from "gras-ts";
import { joinWorld } from "gras-ts/mpi";
import { loadPlatform, Simulation } from "gras-ts/sim";

const COLLECTIVES = ["bcast", "reduce", "allreduce", "allgather", "alltoall"];

/** Resolves to the time at which each rank leaves its last step. */
export async function runCase({ hosts, config = {}, program }, platformFile) {
  const platform = await loadPlatform(platformFile);
  const sim = new Simulation({ platform, config: { "network/model": "SMPI", ...config } });
  const algorithms = Object.fromEntries(COLLECTIVES.map((name) => [name, config[`smpi/${name}`]]));
  async function rank(node) {
    const world = await joinWorld(node, { algorithms });
    const open = [];
    for (const step of program) if ((step.rank ?? world.rank) === world.rank) await perform(node, world, step, open);
    const end = node.now();
    await Promise.all(open);
    return end;
  }
  const ranks = sim.deploy(
    { rank },
    hosts.map((host) => ({ host, role: "rank" })),
  );
  await sim.run();
  if (sim.logs.length > 0) throw new Error(sim.logs[0].msg);
  return ranks.map(({ result }) => result);
}

function perform(node, world, { op, flops, seconds, bytes = 0, shift, root, tag, ...step }, open) {
  const { rank, size } = world;
  const shifted = (distance) => (((rank + distance) % size) + size) % size;
  const [to, from] = shift === undefined ? [step.to, step.from] : [shifted(shift), shifted(-shift)];
  const block = new Uint8Array(bytes);
  const blocks = () => new Array(size).fill(block);
  return {
    compute: () => node.compute(flops[rank] ?? flops),
    sleep: () => node.sleep(seconds),
    send: () => world.send(to, t.bytes, block, { tag }),
    ssend: () => world.ssend(to, t.bytes, block, { tag }),
    recv: () => world.recv(from, t.bytes, { tag }),
    isend: () => open.push(world.send(to, t.bytes, block, { tag })),
    irecv: () => open.push(world.recv(from, t.bytes, { tag })),
    waitall: () => Promise.all(open.splice(0)),
    sendrecv: () => world.sendrecv(to, from, t.bytes, block, { tag }),
    barrier: () => world.barrier(),
    bcast: () => world.bcast(t.bytes, block, { root }),
    reduce: () => world.reduce(t.bytes, block, "max", { root }),
    allreduce: () => world.allreduce(t.bytes, block, "max"),
    gather: () => world.gather(t.bytes, block, { root }),
    scatter: () => world.scatter(t.bytes, blocks(), { root }),
    allgather: () => world.allgather(t.bytes, block),
    alltoall: () => world.alltoall(t.bytes, blocks()),
  }[op]();
}

/** The largest relative difference between two lists of times. */
export function errorOf(ends, expected) {
  return Math.max(...expected.map((end, rank) => Math.abs(ends[rank] - end) / (end || 1)));
}
