import { randomBytes } from "node:crypto";
import type { Command } from "commander";
import type { DeploymentEntry } from "#core";
import { BAD_INPUT, Failure, readingInput } from "../failure.js";
import type { FileOptions } from "../inputs.js";
import { addCommonOptions, type CommonOptions, folder, wholeNumber } from "../options.js";
import { addRankOptions } from "../rank-flags.js";
import { addRecordFlags, readRecordFlags, type RecordFlags } from "../record-flags.js";

interface RunOptions extends CommonOptions, FileOptions, RecordFlags {
  readonly seed: number;
  readonly trace?: string;
  readonly dataDir?: string;
  readonly maxProcesses: number;
}

const EXAMPLES = `
Each host:port is mapped to a free port on 127.0.0.1, so every host may listen
on the same port.

Examples:
  gras run examples/ping
  gras run app.ts --deployment ring.xml --log-format json`;

export function addRunCommand(program: Command): void {
  const command = program
    .command("run")
    .summary("run a deployment on this machine, over WebSockets")
    .description("Run every entry of a deployment as an OS process on this machine, over WebSockets.")
    .argument("<app>", "the application's file or folder");
  addRankOptions(command)
    .option("--deployment <file>", "which role runs where, as JSON or SimGrid XML (default: the one beside the app)")
    .option("--platform <file>", "only checks that this platform has the deployment's hosts")
    .option("--seed <n>", "the seed of node.random()", wholeNumber, 1)
    .option("--max-processes <n>", "refuse a deployment with more entries than this", wholeNumber, 128)
    .option(
      "--data-dir <dir>",
      "holds a folder for each host, which is its node.disk (default: a temporary one)",
      folder,
    )
    .option("--trace <file>", "record what all the processes do, for gras view and gras trace export");
  addCommonOptions(addRecordFlags(command)).addHelpText("after", EXAMPLES).action(run);
}

async function run(path: string, args: string[], options: RunOptions): Promise<void> {
  const { loadEntries } = await import("../deployment.js");
  const { findFiles, readLimits } = await import("../inputs.js");
  const { Collector } = await import("../launch/collector.js");
  const { dataDirOfRun } = await import("../launch/data-dir.js");
  const { Launcher } = await import("../launch/launcher.js");
  const { listRoles } = await import("../launch/roles.js");

  const plan = await readingInput(async () => {
    const files = findFiles(path, { ...options, args });
    const deployment = await loadEntries(files, { roles: () => listRoles(files.app) });
    if (options.platform !== undefined) await checkHosts(deployment, options.platform);
    if (deployment.length > options.maxProcesses) {
      const problem = `${deployment.length} entries would be more than ${options.maxProcesses} OS processes`;
      throw new Failure(BAD_INPUT, `${files.deployment}: ${problem}. Use gras sim, or raise --max-processes.`);
    }
    const { seed, logLevel } = options;
    const secret = randomBytes(32).toString("hex");
    const dataDir = dataDirOfRun(options.dataDir);
    const limits = readLimits(options.limit);
    return { app: files.app, deployment, limits, seed, secret, logLevel, dataDir, ...(await readRecordFlags(options)) };
  });
  const collector = await readingInput(() => (options.trace === undefined ? undefined : new Collector(options.trace)));
  let exitCode, traceFailure;
  try {
    exitCode = await new Launcher(plan, options.logFormat, collector).run();
  } finally {
    traceFailure = collector?.close();
  }
  if (traceFailure) throw traceFailure;
  process.exit(exitCode);
}

async function checkHosts(deployment: readonly DeploymentEntry[], file: string): Promise<void> {
  const { loadPlatform } = await import("#model");
  const { placeOf } = await import("../inputs.js");
  const platform = await loadPlatform(file);
  const stray = deployment.find(({ host }) => !platform.host(host));
  if (stray) throw new Failure(BAD_INPUT, `${placeOf(stray)}unknown host "${stray.host}": it is not in ${file}.`);
}
