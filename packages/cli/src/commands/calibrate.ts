import { type Command, Option } from "commander";
import type { DeploymentEntry } from "#core";
import { BAD_INPUT, Failure, readingInput } from "../failure.js";
import { addCommonOptions, addPair, type CommonOptions, type Pairs } from "../options.js";

interface CalibrateOptions extends CommonOptions {
  readonly deployment?: string;
  readonly output: string;
  readonly force?: boolean;
  readonly writeApp?: string;
  readonly platform?: string;
  readonly cfg?: Pairs;
  readonly port?: string;
  readonly probeSeconds?: string;
  readonly maxMegabytes?: string;
  readonly maxSeconds?: string;
}

const EXAMPLES = `
By default every host is an OS process on this machine, as under gras run. To
measure other machines, run what --write-app writes with gras node or gras deploy.

Examples:
  gras calibrate alpha beta
  gras calibrate --deployment examples/ping/deployment.json --write-app calibrate-ping`;

export function addCalibrateCommand(program: Command): void {
  const writeApp = new Option("--write-app <folder>", "measure nothing, and write the application and its deployment");
  const command = program
    .command("calibrate")
    .summary("measure a network, and write its platform file")
    .description("Measure hosts and the network between them, and write a platform file that predicts their times.")
    .argument("[hosts...]", "2 to 8 host names")
    .option("--deployment <file>", "take the hosts of this deployment")
    .option("--output <file>", "the platform file to write", "platform.xml")
    .option("--force", "overwrite the output, or the files of --write-app")
    .addOption(writeApp.conflicts(["output", "platform", "cfg", "limit"]))
    .option("--platform <file>", "measure this platform, in the simulator")
    .option("--cfg <name:value>", "with --platform, a setting of the model (repeatable)", addPair)
    .option("--port <n>", "where each host listens (default: 4000)")
    .option("--probe-seconds <n>", "how long each probe counts bytes (default: 0.5)")
    .option("--max-megabytes <n>", "the most that all the probes may send (default: 10000)")
    .option("--max-seconds <n>", "give up after this long (default: 1800)");
  addCommonOptions(command).addHelpText("after", EXAMPLES).action(calibrate);
}

async function calibrate(names: string[], options: CalibrateOptions): Promise<void> {
  const { checkOutput, loadCalibration, writeApp } = await import("../calibrate/application.js");
  const { runHere, simulate } = await import("../calibrate/runs.js");
  const { writeApp: folder, output, platform, force = false } = options;

  const { app, deployment } = await readingInput(async () => {
    if (options.cfg && platform === undefined) throw new Failure(BAD_INPUT, "--cfg needs --platform FILE.");
    const hosts = await readHosts(names, options.deployment);
    const { app, deploymentFor } = await loadCalibration();
    const deployment: readonly DeploymentEntry[] = deploymentFor(hosts, propsOf(options));
    if (folder === undefined) checkOutput(output, force);
    else writeApp(folder, deployment, force);
    return { app, deployment };
  });
  if (folder !== undefined) return;
  if (platform === undefined) process.exit(await runHere(deployment, options));
  await simulate(app, deployment, { ...options, platform });
}

async function readHosts(names: readonly string[], file: string | undefined): Promise<readonly string[]> {
  if ((file === undefined) === (names.length === 0)) {
    throw new Failure(BAD_INPUT, "say which hosts to measure: either name them, or give --deployment FILE.");
  }
  if (file === undefined) return names;
  const { loadDeployment } = await import("#model");
  return [...new Set((await loadDeployment(file)).map(({ host }) => host))];
}

function propsOf(options: CalibrateOptions): Pairs {
  const props = {
    port: options.port,
    "probe-seconds": options.probeSeconds,
    "max-megabytes": options.maxMegabytes,
    "max-seconds": options.maxSeconds,
    // A container cannot keep a file, so the written application prints its result.
    output: options.writeApp === undefined ? options.output : undefined,
  };
  return Object.fromEntries(Object.entries(props).filter((pair): pair is [string, string] => pair[1] !== undefined));
}
