import { cpus, totalmem } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";

const SUITES = {
  sim: "./sim/suite.js",
  scale: "./scale/suite.js",
  graph: "./graph/suite.js",
  real: "./real/suite.js",
  http: "./http/suite.js",
  replay: "./replay/suite.js",
  mpi: "./mpi/suite.js",
  disk: "./disk/suite.js",
};

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

await new Command("npm run bench --")
  .description("Measure gras-ts beside its peers.")
  .addArgument(new Argument("[suite...]", "which to run (default: all)").choices(Object.keys(SUITES)))
  .option("--rounds <n>", "how often each entrant runs", count, 5)
  .action(async (suites, { rounds }) => {
    const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
    console.log(`Node ${process.versions.node} on ${machine}. Medians of ${rounds}.\n`);
    for (const name of suites.length > 0 ? suites : Object.keys(SUITES)) {
      const { default: run } = await import(SUITES[name]);
      await run(rounds);
    }
  })
  .parseAsync();
