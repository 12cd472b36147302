import type { Command } from "commander";
import { APP_FAILED, exitWith, Failure, onStrayFailure, readingInput, warn } from "../failure.js";
import type { FileOptions } from "../inputs.js";
import { captureLines } from "../lines.js";
import {
  addCommonOptions,
  addPair,
  type CommonOptions,
  flops,
  numberOrText,
  type Pairs,
  sharedModulesOption,
  wholeNumber,
} from "../options.js";
import { Printer } from "../printer.js";
import { addRankOptions } from "../rank-flags.js";

export interface WorldOptions extends FileOptions {
  readonly seed: number;
  readonly cfg?: Pairs;
  readonly machineSpeed?: string;
  readonly measureFlops?: number;
  readonly sharedModules?: boolean;
}

interface SimOptions extends CommonOptions, WorldOptions {
  readonly trace?: string;
  readonly until?: number | string;
}

const EXAMPLES = `
Examples:
  gras sim examples/ping
  gras sim app.ts --deployment ring.xml --platform grid.xml --cfg network/model:CM02
  gras sim examples/heat --np 64`;

export function addSimCommand(program: Command): void {
  const command = program
    .command("sim")
    .summary("run a deployment in the simulator")
    .description("Run every entry of a deployment in the simulator. The same seed gives the same log.");
  addWorldOptions(command)
    .option("--until <time>", "stop at this simulated time, such as 90 or 250ms", numberOrText)
    .option("--trace <file>", "record what the run does, for gras view and gras trace export");
  addCommonOptions(command).addHelpText("after", EXAMPLES).action(simulate);
}

/** The application, and what decides how its simulation goes. */
export function addWorldOptions(command: Command): Command {
  return addRankOptions(command.argument("<app>", "the application's file or folder"))
    .option("--deployment <file>", "which role runs where, as JSON or SimGrid XML (default: the one beside the app)")
    .option("--platform <file>", "hosts and links, as SimGrid XML (default: the folder's platform.xml, or a LAN)")
    .option("--seed <n>", "the seed of all randomness", wholeNumber, 1)
    .option("--cfg <name:value>", "a setting of the model, such as network/model:CM02 (repeatable)", addPair)
    .option("--machine-speed <speed>", "this machine's speed, for node.measure, such as 2Gf (default: it is timed)")
    .option("--measure-flops <n>", "charge this for every node.measure, in place of its real time", flops)
    .addOption(sharedModulesOption());
}

async function simulate(path: string, args: string[], options: SimOptions): Promise<void> {
  const { toSeconds } = await import("#core");
  const { loadPlatform } = await import("#model");
  const { loadEntries } = await import("../deployment.js");
  const { Simulation } = await import("#sim");
  const { findFiles, readLimits } = await import("../inputs.js");
  const { loadSimulatedApp } = await import("../simulated-app.js");
  onStrayFailure((message) => exitWith(new Failure(APP_FAILED, message)));

  const { sim, printer, until, flushConsole } = await readingInput(async () => {
    const until = options.until === undefined ? undefined : toSeconds(options.until, "--until");
    const files = findFiles(path, { ...options, args });
    const platform = files.platform === undefined ? undefined : await loadPlatform(files.platform);
    let printer = new Printer(options.logFormat, []);
    const sim = new Simulation({
      platform,
      seed: options.seed,
      trace: options.trace,
      config: options.cfg,
      machineSpeed: options.machineSpeed,
      measureFlops: options.measureFlops,
      limits: readLimits(options.limit),
      logLevel: options.logLevel,
      log: (record) => printer.record(record),
    });
    const flushConsole = captureLines(process.stdout, (line) => printer.consoleLine(line, sim.now));
    const { app } = await loadSimulatedApp(files.app, { sharedModules: options.sharedModules, warn });
    const entries = await loadEntries(files, { platform, roles: () => Object.keys(app) });
    printer = new Printer(options.logFormat, entries);
    sim.deploy(app, entries);
    return { sim, printer, until, flushConsole };
  });

  let outcome = "Simulation failed";
  try {
    await sim.run({ until });
    outcome = "Simulation ended";
  } finally {
    flushConsole();
    printer.notice(sim.now, outcome);
  }
}
