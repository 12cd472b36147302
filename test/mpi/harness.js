import { joinWorld } from "gras-ts/mpi";
import { inBothModes } from "gras-ts/testing";

export const range = (length) => Array.from({ length }, (_, index) => index);

/** Deploys ranks that run `program(world, node)`, two on each host. `entries` holds more for some of them, by rank. */
export function deployRanks(sim, size, program, { algorithms, entries = {} } = {}) {
  const rank = async (node) => program(await joinWorld(node, { algorithms }), node);
  return sim.deploy(
    { rank },
    range(size).map((index) => ({ host: `h${index >> 1}`, role: "rank", ...entries[index] })),
  );
}

/** Runs the ranks in each mode, and gives `verify` their results and the run. Resolves to the results of both. */
export async function inBoth(size, program, verify = () => {}, options = {}) {
  const runs = [];
  await inBothModes(async (sim) => {
    const ranks = deployRanks(sim, size, (world, node) => program(world, node, sim), options);
    await sim.run();
    runs.push(ranks.map(({ result }) => result));
    verify(runs.at(-1), sim);
  });
  return runs;
}

/** The error, as plain data. */
export const failureOf = (promise) =>
  promise.then(
    (value) => ({ code: "none", value }),
    ({ code, message }) => ({ code, message }),
  );
