// An application for gras sim and gras run. Its arguments are those of peer.c, and then an algorithm.
import { defineApp, t } from "gras-ts";
import { joinWorld } from "gras-ts/mpi";

const Doubles = t.typedArray(Float64Array);

const STEPS = {
  allreduce: (world, out) => world.allreduce(Doubles, out, "sum"),
  alltoall: (world, out) => world.alltoall(Doubles, new Array(world.size).fill(out)),
  async pingpong(world, out) {
    if (world.rank === 0) await world.send(1, Doubles, out);
    const { value } = await world.recv(1 - world.rank, Doubles);
    if (world.rank === 1) await world.send(0, Doubles, value);
  },
};

export default defineApp({
  async rank(node, [workload, length, times, warm = 0, algorithm]) {
    const world = await joinWorld(node, {
      algorithms: { [workload === "alltoall" ? workload : "allreduce"]: algorithm },
    });
    const out = new Float64Array(Number(length)).fill(1);
    for (let i = 0; i < Number(warm); i++) await STEPS[workload](world, out);
    const start = node.now();
    for (let i = 0; i < Number(times); i++) await STEPS[workload](world, out);
    if (world.rank === 0) node.log.info({ seconds: node.now() - start }, "done");
  },
});
