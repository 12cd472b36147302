import type { Command } from "commander";
import type { RecordedLife } from "#replay";
import { APP_FAILED, BAD_INPUT, explain, Failure, readingInput } from "../failure.js";
import { captureWrites, Lines } from "../lines.js";
import { logFormatOption, type LogLevel, logLevelOption, numberOrText } from "../options.js";
import { printable } from "../printable.js";
import { type LogFormat, Printer } from "../printer.js";
import { STDERR, writeAll } from "../stdio.js";

interface ReplayOptions {
  readonly only?: string;
  readonly until?: number | string;
  readonly trace?: string;
  readonly logFormat: LogFormat;
  readonly logLevel?: LogLevel;
}

/** What is wrong with the input, and not with the application. */
const INPUT_ERRORS = ["INVALID_RECORDING", "FILE_ERROR", "UNKNOWN_ROLE", "INVALID_ARGUMENT"];

const EXAMPLES = `
Examples:
  gras run examples/ping --record recorded
  gras replay examples/ping recorded
  gras replay examples/ping recorded --only server@alpha --log-level debug`;

export function addReplayCommand(program: Command): void {
  program
    .command("replay")
    .summary("run a recorded run again, exactly")
    .description("Run the roles again from the files that --record wrote, with no sockets, disk writes or waiting.")
    .argument("<app>", "the application's file or folder")
    .argument("<dir>", "the folder of the recording, or one of its files")
    .option("--only <role@host>", "replay this process alone")
    .option("--until <time>", "stop at this time, such as 90 or 250ms", numberOrText)
    .option("--trace <file>", "write what the processes do, for gras view and gras trace export")
    .addOption(logFormatOption())
    .addOption(logLevelOption("the lowest level to print (default: the one that was recorded)"))
    .addHelpText("after", EXAMPLES)
    .action(runReplay);
}

async function runReplay(path: string, dir: string, options: ReplayOptions): Promise<void> {
  const { GrasError, toSeconds } = await import("#core");
  const { livesAt, Replay } = await import("#replay");
  const { openApp } = await import("#sim");
  const { checkTarget } = await import("#trace/writer");
  const { findApp } = await import("../inputs.js");

  const { file, replay } = await readingInput(async () => {
    const { only, trace, logLevel, logFormat } = options;
    const until = options.until === undefined ? Infinity : toSeconds(options.until, "--until");
    const [file, lives] = [findApp(path), livesAt(dir, only)];
    if (trace !== undefined) checkTarget(trace);
    const printers = new Map(lives.map((life) => [life, printerOf(life, logFormat)]));
    const replay = new Replay({
      ...{ lives, until, trace, logLevel, note, explain },
      console: { cutter: (onLine) => new Lines(onLine), printError },
      app: { modules: (await openApp(file, { warn: note })).isolated },
      print: ({ life, time, text, isConsole }) => {
        const printer = printers.get(life) as Printer;
        if (isConsole) printer.consoleLine(text, time, life.header);
        else if (life.header.place === undefined) printer.logLine(text);
        else printer.record(JSON.parse(text) as Record<string, unknown>);
      },
    });
    return { file, replay };
  });

  const bare = new Printer(options.logFormat, []);
  const stray = { stdout: new Lines((line) => bare.consoleLine(line, 0)), stderr: new Lines(printError) };
  for (const stream of ["stdout", "stderr"] as const) {
    captureWrites(process[stream], (chunk) => replay.written(chunk, stream) || stray[stream].push(chunk));
    process.on("exit", () => stray[stream].flush());
  }
  try {
    await replay.run();
  } catch (error) {
    if (!(error instanceof GrasError)) throw new Failure(BAD_INPUT, `cannot load ${file}: ${explain(error)}`);
    if (error.code === "PROCESS_FAILED") throw new Failure(APP_FAILED, error.message);
    throw new Failure(INPUT_ERRORS.includes(error.code) ? BAD_INPUT : APP_FAILED, explain(error));
  } finally {
    if (replay.missedLines > 0)
      note(`lines of the recorded log that this code does not log, or words otherwise: ${replay.missedLines}.`);
  }
}

/** With the columns that its log had: `gras run` lines up the names of all its processes. */
function printerOf({ header, start }: RecordedLife, format: LogFormat): Printer {
  return new Printer(format, header.place !== undefined && start !== undefined ? start.deployment : [header]);
}

function printError(line: string): void {
  writeAll(STDERR, `${line}\n`);
}

function note(text: string): void {
  writeAll(STDERR, `Note: ${text.split("\n").map(printable).join("\n")}\n`);
}
