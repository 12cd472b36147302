import { hostname } from "node:os";
import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import type { DeploymentEntry } from "#core";
import type { LaunchOptions } from "#real";
import { APP_FAILED, exitWith, explain, Failure, readingInput } from "../failure.js";
import { secondsSince, wallClockMs } from "../epoch.js";
import { schedule } from "../launch/schedule.js";
import { LiveProcess } from "../live-process.js";
import { addNetworkFlags, type NetworkFlags, readNetworkFlags } from "../network-flags.js";
import {
  addCommonOptions,
  addPair,
  type CommonOptions,
  folder,
  numberOrText,
  type Pairs,
  wholeNumber,
} from "../options.js";
import { LiveOutput } from "../output/live-output.js";
import { nameOf, Printer } from "../printer.js";
import { addRecordFlags, readRecordFlags, type RecordFlags } from "../record-flags.js";
import { Shutdown } from "../shutdown.js";

interface NodeOptions extends CommonOptions, NetworkFlags, RecordFlags {
  readonly host?: string;
  readonly prop?: Pairs;
  readonly deployment?: string;
  readonly seed?: number;
  readonly trace?: string;
  readonly dataDir?: string;
  readonly ordinal?: number;
  readonly startTime?: string;
  readonly killTime?: string;
  readonly failOnSignal?: boolean;
}

const EXAMPLES = `
Examples:
  gras node examples/ping server -- 4000
  gras node examples/ping client -- localhost 4000
  gras node examples/ping server --bind 0.0.0.0 --secret-file secret.txt -- 4000`;

export function addNodeCommand(program: Command): void {
  const command = program
    .command("node")
    .summary("run one role in this process")
    .description("Run one role in this process, over WebSockets: what a container or a remote machine runs.")
    .usage("[options] <app> <role> [-- args...]")
    .argument("<app>", "the application's file or folder")
    .argument("<role>", "the role to run")
    .argument("[args...]", "the role's arguments")
    .option("--host <name>", "this process's node.host (default: the machine's name)")
    .option("--prop <name:value>", "an entry of node.props (repeatable)", addPair)
    .option("--deployment <file>", "the entries of node.deployment, as JSON or SimGrid XML")
    .option("--seed <n>", "the seed of node.random() (default: a new one each time)", wholeNumber)
    .option("--ordinal <n>", "which of the processes with this host and role it is, from 0", wholeNumber)
    .option("--start-time <time>", "wait this long before starting the role")
    .option("--kill-time <time>", "end the process at this time, with exit code 0")
    .option(
      "--data-dir <dir>",
      "holds the host's folder, which is node.disk (default: $GRAS_DATA_DIR, or .gras-data)",
      folder,
    )
    .option("--fail-on-signal", "exit with code 128 + n if signal n ends the role, even in good order")
    .option("--trace <file>", "record what this process does, for gras view and gras trace export");
  addCommonOptions(addNetworkFlags(addRecordFlags(command)))
    .addHelpText("after", EXAMPLES)
    .action(runNode);
}

async function runNode(path: string, name: string, args: string[], options: NodeOptions): Promise<void> {
  const output = new LiveOutput((error) => (error ? exitWith(error) : process.exit(shutdown.exitCode)));
  const shutdown = new Shutdown(options.failOnSignal ?? false);
  const { findRole, toSeconds } = await import("#core");
  const { openRecording, serveHealth, startProcess } = await import("#real");
  const { findApp } = await import("../inputs.js");

  const self = { host: options.host ?? hostname(), role: name };
  const failure = (message: string): Failure => new Failure(APP_FAILED, `${nameOf(self)} failed: ${message}`);
  const printer = new Printer(options.logFormat, [self], output.print);
  let epoch: number | undefined = undefined;
  const live = new LiveProcess({
    stdout: (line, time) => printer.consoleLine(line, time ?? secondsSince(epoch), self),
    stderr: (line) => output.printError(`${line}\n`),
    strayFailure: (message) => exitWith(failure(message)),
  });

  const { settings, startTime, killTime, role } = await readingInput(async () => {
    const startTime = toSeconds(numberOrText(options.startTime ?? "0"), "--start-time");
    const killTime = toSeconds(numberOrText(options.killTime ?? "Infinity"), "--kill-time");
    const settings = await readSettings({ ...self, args }, options);
    // Probes are answered while the application loads, and until the process exits.
    if (options.healthPort !== undefined) await serveHealth(options.healthPort, options.bind);
    const [file, { record, maxRecordBytes }] = [findApp(path), await readRecordFlags(options)];
    if (record !== undefined) live.recording = await openRecording({ ...settings, ...self, record, maxRecordBytes });
    const role = findRole(await live.load(file), name);
    if (options.trace !== undefined) (await import("#trace/writer")).keepEarlier(options.trace);
    return { settings, startTime, killTime, role };
  });

  const start = (epoch = wallClockMs());
  schedule(start, killTime, () => process.exit(shutdown.exitCode));
  await new Promise<void>((resolve) => startTime < killTime && schedule(start, startTime, resolve));
  const writeLog = (line: string): void => printer.logLine(line);
  try {
    await startProcess(role, {
      ...settings,
      recording: live.recording,
      onStart: () => shutdown.started(),
      observer: shutdown,
      epoch,
      writeLog,
      globalFetch: "all",
      signal: shutdown.signal,
    });
  } catch (error) {
    throw failure(explain(error));
  }
  // Node reports a rejection that nobody handled only after this turn of the event loop.
  await setImmediate();
  process.exit((await output.drain()) ?? shutdown.exitCode);
}

type Identity = Pick<DeploymentEntry, "host" | "role" | "args">;

async function readSettings(self: Identity, options: NodeOptions): Promise<LaunchOptions> {
  const { checkOptions } = await import("#real");
  const { readLimits } = await import("../inputs.js");
  const { prop: props, seed, logLevel, trace, dataDir, deployment: file } = options;
  const deployment = file === undefined ? [] : await (await import("#model")).loadDeployment(file);
  const settings = {
    ...{ ...self, props, seed, logLevel, trace, dataDir, deployment },
    ...(await readNetworkFlags(options)),
    limits: readLimits(options.limit),
    ordinal: options.ordinal ?? ordinalIn(deployment, self),
  };
  checkOptions(settings);
  return settings;
}

function ordinalIn(deployment: readonly DeploymentEntry[], self: Identity): number {
  const namesakes = deployment.filter(({ host, role }) => host === self.host && role === self.role);
  const index = namesakes.findIndex(({ args }) => isDeepStrictEqual(args, self.args));
  return Math.max(0, index);
}
