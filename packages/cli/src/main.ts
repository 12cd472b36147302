import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { addCalibrateCommand } from "./commands/calibrate.js";
import { addCheckCommand } from "./commands/check.js";
import { addCompareCommand } from "./commands/compare.js";
import { addDeployCommand } from "./commands/deploy.js";
import { addGraphCommand } from "./commands/graph.js";
import { addNodeCommand } from "./commands/node.js";
import { addPlatformCommand } from "./commands/platform.js";
import { addReplayCommand } from "./commands/replay.js";
import { addRunCommand } from "./commands/run.js";
import { addSimCommand } from "./commands/sim.js";
import { addTraceCommand } from "./commands/trace.js";
import { addViewCommand } from "./commands/view.js";
import { BAD_INPUT, DONE, exitWith } from "./failure.js";
import { MANIFEST } from "./installation.js";
import { STDERR, STDOUT, writeAll } from "./stdio.js";

const APP_HELP = `
APP is a .ts or .js file, or a folder with app.ts, deployment.json or
deployment.xml, and optionally platform.xml.
`;

const EXIT_HELP = `
Exit codes: 0 done, 1 the application failed, 2 wrong usage or input.`;

const takesApp = (command: Command): boolean =>
  command.registeredArguments.some((argument) => argument.name() === "app") || command.commands.some(takesApp);

/** Runs the command line, and ends the process even if the application has left a timer or a socket open. */
export async function main(argv: readonly string[]): Promise<never> {
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    if (!(error instanceof CommanderError)) exitWith(error);
    process.exit(error.exitCode === 0 ? DONE : BAD_INPUT);
  }
  process.exit(DONE);
}

function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(MANIFEST, "utf8")) as {
    version: string;
    description: string;
  };
  const program = new Command("gras")
    .description(description)
    .version(version)
    .addHelpText("afterAll", ({ command }) => (takesApp(command) ? APP_HELP : "") + EXIT_HELP)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => writeAll(STDOUT, text),
      writeErr: (text) => writeAll(STDERR, text),
      outputError: (text, write) => write(text.replace(/^error:/, "gras:")),
    });
  // Each command imports the packages that do its work only when it runs, so that start-up stays quick.
  addSimCommand(program);
  addCheckCommand(program);
  addRunCommand(program);
  addCompareCommand(program);
  addNodeCommand(program);
  addDeployCommand(program);
  addReplayCommand(program);
  addPlatformCommand(program);
  addGraphCommand(program);
  addCalibrateCommand(program);
  addTraceCommand(program);
  addViewCommand(program);
  return program;
}
