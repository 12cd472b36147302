import { extname } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { APP_FAILED, Failure, readingInput } from "../failure.js";
import type { Row } from "../graph/row.js";
import { addPair, type Pairs } from "../options.js";
import { printable } from "../printable.js";
import { STDOUT, writeAll } from "../stdio.js";

interface GraphOptions {
  readonly platform: string;
  readonly scheduler?: readonly string[];
  readonly hosts?: readonly string[];
  readonly speed?: string;
  readonly rootAndEnd?: boolean;
  readonly cfg?: Pairs;
  readonly trace?: string;
  readonly format: "pretty" | "json";
  readonly json?: boolean;
}

const JSON_VERSION = 1;

const EXAMPLES = `
Schedulers: heft, cpop, min-min, round-robin. With several, each writes its own trace, as run.heft.trace.

Examples:
  gras graph examples/workflow/climate.dot --platform examples/workflow/platform.xml
  gras graph Montage_25.xml --platform grid.xml --scheduler heft --trace run.trace && gras view run.trace`;

export function addGraphCommand(program: Command): void {
  program
    .command("graph")
    .summary("schedule and simulate a task graph")
    .description("Simulate a task graph under each scheduler, and print its makespan, use of hosts and critical path.")
    .argument("<file>", "the graph, as DAX, WfFormat, DOT or JSON")
    .requiredOption("--platform <file>", "hosts and links, as SimGrid XML")
    .option("--scheduler <names...>", "the schedulers to compare (default: all)", addNames)
    .option("--hosts <names...>", "the hosts that they may use (default: all)", addNames)
    .option("--speed <speed>", "what turns the file's seconds into flops (default: 4.2Gf for DAX, 1Gf for WfFormat)")
    .option("--root-and-end", "add the tasks that send the workflow's inputs and receive its outputs, as SimGrid does")
    .option("--cfg <name:value>", "a setting of the model, such as network/model:CM02 (repeatable)", addPair)
    .option("--trace <file>", "record a Gantt chart, for gras view and gras trace export")
    .addOption(new Option("--format <format>", "how to print").choices(["pretty", "json"]).default("pretty"))
    .addOption(new Option("--json", "the same as --format json").implies({ format: "json" }))
    .addHelpText("after", EXAMPLES)
    .action(compareSchedulers);
}

async function compareSchedulers(file: string, options: GraphOptions): Promise<void> {
  const { GrasError } = await import("#core");
  const { platformCosts, readGraphFile, SCHEDULER_NAMES, schedulerNamed, simulateGraph } = await import("#graph");
  const { loadPlatform } = await import("#model");
  const { checkTarget } = await import("#trace/writer");
  const { rowOf } = await import("../graph/row.js");
  const { reportLines } = await import("../graph/text.js");

  const { loaded, rows } = await readingInput(async () => {
    const named = options.scheduler && [...new Set(options.scheduler.map(schedulerNamed))];
    const loaded = readGraphFile(file, { speed: options.speed, rootAndEnd: options.rootAndEnd });
    const platform = await loadPlatform(options.platform);
    const settings = { platform, config: { ...loaded.config, ...options.cfg }, hosts: options.hosts };
    const costs = platformCosts(platform, settings);
    const isPlaced = loaded.graph.tasks.every(({ host }) => host !== undefined);
    const schedulers = named ?? (isPlaced ? [undefined] : SCHEDULER_NAMES);
    const traces = schedulers.map((name) => traceOf(options.trace, schedulers.length > 1 ? name : undefined));
    for (const trace of traces) if (trace !== undefined) checkTarget(trace);
    const rows: Row[] = [];
    for (const [index, scheduler] of schedulers.entries()) {
      const trace = traces[index];
      const result = await simulateGraph(loaded.graph, { ...settings, scheduler, trace }).catch((error: unknown) => {
        const hasRun = error instanceof GrasError && ["TASK_FAILED", "DEADLOCK"].includes(error.code);
        throw hasRun ? new Failure(APP_FAILED, `${scheduler ?? file}: ${error.message}`) : error;
      });
      rows.push({ ...rowOf(scheduler ?? "none", result, costs), trace });
    }
    return { loaded, rows };
  });
  const { graph, format, speed } = loaded;
  const facts = { file, format, speed, tasks: graph.tasks.length, edges: graph.edges.length };
  const lines =
    options.format === "json"
      ? [JSON.stringify({ version: JSON_VERSION, ...facts, platform: options.platform, schedulers: rows })]
      : reportLines(file, loaded, rows);
  writeAll(STDOUT, `${lines.map(printable).join("\n")}\n`);
}

function traceOf(file: string | undefined, scheduler: string | undefined): string | undefined {
  if (file === undefined || scheduler === undefined) return file;
  const extension = extname(file);
  return `${file.slice(0, file.length - extension.length)}.${scheduler}${extension}`;
}

function addNames(text: string, earlier: readonly string[] = []): string[] {
  const names = text
    .split(",")
    .map((name) => name.trim())
    .filter((name) => name !== "");
  if (names.length + earlier.length === 0) throw new InvalidArgumentError("Give at least one name.");
  return [...earlier, ...names];
}
