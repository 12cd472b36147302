// Heat spreads over a plate. Each rank has a strip of it, and swaps its outer rows with its neighbours at every step.
import { defineApp, type Node, t } from "gras-ts";
import { joinWorld, type World } from "gras-ts/mpi";
import { FLOPS_PER_CELL, solveAlone, Strip } from "./plate.js";

const Cells = t.typedArray(Float64Array);

async function exchangeHalo(world: World, strip: Strip): Promise<void> {
  const swap = async (neighbour: number, edge: number, halo: number): Promise<void> => {
    if (neighbour < 0 || neighbour === world.size) return;
    const { value } = await world.sendrecv(neighbour, neighbour, Cells, strip.row(edge));
    strip.row(halo).set(value);
  };
  await Promise.all([swap(world.rank - 1, 0, -1), swap(world.rank + 1, strip.rows - 1, strip.rows)]);
}

async function heat(node: Node, args: string[]): Promise<void> {
  const [side = 64, tolerance = 0.25] = args.map(Number);
  const world = await joinWorld(node, { algorithms: { allreduce: "rdb" } });
  if (!Number.isInteger(side) || side < world.size || !(tolerance > 0)) {
    throw new Error(`the arguments are a side of ${world.size} cells or more, and a tolerance above 0`);
  }
  const firstRowOf = (rank: number): number => Math.floor((rank * side) / world.size);
  const first = firstRowOf(world.rank);
  const strip = new Strip(side, firstRowOf(world.rank + 1) - first, first);

  let [steps, residual] = [0, Infinity];
  for (; residual > tolerance; steps++) {
    await exchangeHalo(world, strip);
    const own = await node.compute(FLOPS_PER_CELL * strip.rows * side, () => strip.relax());
    residual = await world.allreduce(t.float64, own, "max");
  }

  const strips = await world.gather(Cells, strip.row(0, strip.rows));
  if (strips === undefined) return;
  const cells = strips.flatMap((each) => Array.from(each));
  const mean = cells.reduce((sum, cell) => sum + cell) / cells.length;
  node.log.info(`After ${steps} steps the residual is ${residual}, and the mean temperature ${mean}`);
  const alone = solveAlone(side, tolerance);
  if (alone.steps !== steps || cells.some((cell, index) => cell !== alone.cells[index])) {
    throw new Error("the result differs from the sequential one");
  }
  node.log.info(`All ${cells.length} cells equal the sequential result`);
}

export default defineApp({ heat });
