import { hostname } from "node:os";
import { setImmediate } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Command } from "commander";
import { APP_FAILED, exitWith, explain, Failure, onInterrupt, onStrayFailure, readingInput } from "../failure.js";
import { secondsSince, wallClockMs } from "../epoch.js";
import { captureLines } from "../lines.js";
import { addCommonOptions, addPair, type CommonOptions, type Pairs, wholeNumber } from "../options.js";
import { nameOf, Printer } from "../printer.js";

interface NodeOptions extends CommonOptions {
  readonly host?: string;
  readonly prop?: Pairs;
  readonly bind?: string;
  readonly deployment?: string;
  readonly seed?: number;
}

const SHUTDOWN_MS = 2000;

const EXAMPLES = `
Examples:
  gras node examples/ping server -- 4000
  gras node examples/ping client -- localhost 4000`;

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
    .option("--bind <address>", "the address to listen on, such as 0.0.0.0 (default: loopback)")
    .option("--deployment <file>", "the entries of node.deployment, as JSON or SimGrid XML")
    .option("--seed <n>", "the seed of node.random() (default: a new one each time)", wholeNumber);
  addCommonOptions(command).addHelpText("after", EXAMPLES).action(runNode);
}

async function runNode(path: string, name: string, args: string[], options: NodeOptions): Promise<void> {
  const { findRole } = await import("#core");
  const { startProcess } = await import("#real");
  const { findApp, readLimits } = await import("../inputs.js");
  const { loadApp } = await import("../loader.js");

  const self = { host: options.host ?? hostname(), role: name };
  const failure = (message: string): Failure => new Failure(APP_FAILED, `${nameOf(self)} failed: ${message}`);
  onStrayFailure((message) => exitWith(failure(message)));
  const printer = new Printer(options.logFormat, [self]);
  let epoch: number | undefined = undefined;
  captureLines(process.stdout, (line) => printer.consoleLine(line, secondsSince(epoch), self));

  const { limits, deployment, role } = await readingInput(async () => ({
    limits: readLimits(options.limit),
    deployment:
      options.deployment === undefined ? undefined : await (await import("#model")).loadDeployment(options.deployment),
    role: findRole(await loadApp(findApp(path)), name),
  }));
  const namesakes = deployment?.filter((entry) => entry.host === self.host && entry.role === name) ?? [];
  const ordinal = Math.max(
    0,
    namesakes.findIndex((entry) => isDeepStrictEqual(entry.args, args)),
  );

  const signal = shutdownSignal();
  epoch = wallClockMs();
  const { prop: props, bind, seed, logLevel } = options;
  const writeLog = (line: string): void => printer.logLine(line);
  try {
    await startProcess(role, {
      ...self,
      args,
      props,
      deployment,
      seed,
      limits,
      bind,
      logLevel,
      ordinal,
      epoch,
      writeLog,
      signal,
    });
  } catch (error) {
    throw failure(explain(error));
  }
  // Node reports a rejection that nobody handled only after this turn of the event loop.
  await setImmediate();
}

/** Aborts on Ctrl-C or SIGTERM, which ends `serve`. A role that does not return soon after is cut short. */
function shutdownSignal(): AbortSignal {
  const shutdown = new AbortController();
  onInterrupt((exitCode) => {
    if (shutdown.signal.aborted) process.exit(exitCode);
    setTimeout(() => process.exit(exitCode), SHUTDOWN_MS);
    shutdown.abort();
  });
  return shutdown.signal;
}
