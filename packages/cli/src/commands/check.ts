import { availableParallelism } from "node:os";
import { type Command, InvalidArgumentError } from "commander";
import type { FaultKind, Planner } from "#testing";
import type { Finding } from "../check/pool.js";
import type { Job, Settings } from "../check/protocol.js";
import { replayCommand } from "../check/replay.js";
import { parseShard, type Seeds, seedsOf, type Shard } from "../check/seeds.js";
import { APP_FAILED, BAD_INPUT, Failure, readingInput } from "../failure.js";
import { onInterrupt } from "../signals.js";
import type { FileOptions } from "../inputs.js";
import { addPair, flops, limitOption, numberOrText, sharedModulesOption, wholeNumber } from "../options.js";
import { addRankOptions } from "../rank-flags.js";
import { STDOUT, writeAll } from "../stdio.js";

interface CheckOptions extends Settings, FileOptions {
  readonly runs: number;
  readonly seed: number;
  readonly jobs?: number;
  readonly shard?: Shard;
  readonly trace?: string;
  readonly stuckAfter?: number | string;
}

const MAX_JOBS = 256;
const DEFAULT_STUCK_SECONDS = 30;
const MIN_STUCK_SECONDS = 1;

const EXAMPLES = `
Faults: partition, one-way, hold, disconnect, slow, crash, pause, skew, kill, disk-full, disk-error, disk-slow, disk-corrupt.
GRAS_SEED=SEED runs the seed that a failure printed, whatever --seed, --runs and --shard say.

Examples:
  gras check examples/ping --runs 1000
  gras check app.ts --faults partition,crash --until 60
  gras check app.ts --runs 100000 --shard "$JOB_COMPLETION_INDEX/8"`;

export function addCheckCommand(program: Command): void {
  const command = program
    .command("check")
    .summary("search for a seed under which a deployment fails")
    .description("Simulate a deployment under many seeds, and report the first that fails, shrunk.")
    .argument("<app>", "the application's file or folder");
  addRankOptions(command)
    .option("--deployment <file>", "which role runs where, as JSON or SimGrid XML (default: the one beside the app)")
    .option("--platform <file>", "hosts and links, as SimGrid XML (default: the folder's platform.xml, or a LAN)")
    .option("--runs <n>", "how many seeds, over all shards", upTo(Number.MAX_SAFE_INTEGER), 100)
    .option("--seed <n>", "the first seed", wholeNumber, 1)
    .option("--faults <kinds>", "the kinds of fault to draw, such as partition,crash (default: none)", addKinds)
    .option("--max-delay <time>", "the most that a message is delayed (default: 100ms)", numberOrText)
    .option("--until <time>", "stop each run at this simulated time", numberOrText)
    .option("--max-events <n>", "fail a run that takes more events (default: 1000000)", upTo(Number.MAX_SAFE_INTEGER))
    .option(
      "--stuck-after <time>",
      "fail a run that never waits for this long in real time (default: 30s)",
      numberOrText,
    )
    .option("--measure-flops <n>", "charge this for every node.measure, which is refused otherwise", flops)
    .option("--cfg <name:value>", "a setting of the model, such as network/model:CM02 (repeatable)", addPair)
    .addOption(limitOption())
    .addOption(sharedModulesOption())
    .option("--jobs <n>", "how many worker processes (default: one for each core)", upTo(MAX_JOBS))
    .option("--shard <i/n>", "run part i of n of the seeds; i counts from 0", parseShard)
    .option("--trace <file>", "save the trace of the failure, for gras view and gras trace export")
    .addHelpText("after", EXAMPLES)
    .action((path: string, args: string[], options: CheckOptions) => check(path, { ...options, args }));
}

async function check(path: string, options: CheckOptions): Promise<void> {
  const { startProgress } = await import("../check/progress.js");
  const { Pool } = await import("../check/pool.js");
  const { job, seeds, planner, stuckSeconds, isReplay } = await readingInput(() => readOptions(path, options));

  const bar = startProgress(seeds.count);
  const { jobs = Math.min(availableParallelism(), MAX_JOBS) } = options;
  const pool = new Pool(job, seeds, planner, { jobs, stuckSeconds, onPass: (passed) => bar.update(passed) });
  let interruption: number | undefined;
  onInterrupt((exitCode) => {
    interruption ??= exitCode;
    pool.stop();
  });
  const finding = await pool.run().finally(() => bar.stop());

  const saved = finding && options.trace !== undefined ? `\n\n${await save(finding, options.trace)}` : "";
  const report =
    finding && `${finding.message}${saved}\n\nReplay it with:\n  ${replayCommand(finding.seed, path, options)}`;
  if (interruption !== undefined) {
    const progress = `interrupted after ${pool.passed} of ${seeds.count} seeds had passed.`;
    throw new Failure(
      interruption,
      report === undefined ? progress : `${progress} An earlier run may fail too.\n\n${report}`,
    );
  }
  if (report !== undefined) throw new Failure(APP_FAILED, report);
  const headline = isReplay ? `Seed ${process.env.GRAS_SEED?.trim() ?? ""} passed.` : describeSuccess(seeds);
  writeAll(STDOUT, `${[headline, ...(await describeSearch(planner))].join("\n")}\n`);
}

async function describeSearch(planner: Planner): Promise<string[]> {
  const { describeCoverage } = await import("#testing");
  const { faults, coverage } = planner.conclude();
  const counts = Object.entries(faults).map(([kind, count]) => `${count} ${kind}`);
  return [...(counts.length > 0 ? [`Faults injected: ${counts.join(", ")}.`] : []), ...describeCoverage(coverage)];
}

/** Says how it went, and does not throw: the failure that the search found matters more. */
async function save({ recorded }: Finding, file: string): Promise<string> {
  const { messageOf } = await import("#core");
  const { saveTrace } = await import("#trace/writer");
  if (!recorded) return `This failure left no trace, so ${file} was not written.`;
  try {
    saveTrace(file, recorded);
    return `Its trace is in ${file}.`;
  } catch (error) {
    return messageOf(error);
  }
}

async function readOptions(
  path: string,
  options: CheckOptions,
): Promise<{ job: Job; seeds: Seeds; planner: Planner; stuckSeconds: number; isReplay: boolean }> {
  const { toSeconds } = await import("#core");
  const { candidateToReplay, Planner, toFaultOptions } = await import("#testing");
  const { findFiles } = await import("../inputs.js");
  const stuckSeconds = toSeconds(options.stuckAfter ?? DEFAULT_STUCK_SECONDS, "--stuck-after");
  if (stuckSeconds < MIN_STUCK_SECONDS)
    throw new Failure(BAD_INPUT, `--stuck-after: write ${MIN_STUCK_SECONDS} s or more`);
  if (options.runs - 1 > Number.MAX_SAFE_INTEGER - options.seed) {
    throw new Failure(BAD_INPUT, `the last seed would be above ${Number.MAX_SAFE_INTEGER}. Lower --seed or --runs.`);
  }
  if (options.trace !== undefined) (await import("#trace/writer")).checkTarget(options.trace);
  const replayed = candidateToReplay();
  const isReplay = replayed !== undefined;
  const seeds = isReplay ? seedsOf(1, 1) : seedsOf(options.seed, options.runs, options.shard);
  const { kinds } = toFaultOptions(options.faults as readonly FaultKind[] | undefined);
  const planner = new Planner(kinds, seeds.first, replayed);
  return { job: { ...options, files: findFiles(path, options) }, seeds, planner, stuckSeconds, isReplay };
}

function describeSuccess({ first, count }: Seeds): string {
  if (count === 0) return "This shard has no seeds: there are fewer runs than shards.";
  return count === 1 ? `Seed ${first} passed.` : `${count} seeds passed: ${first} to ${first + (count - 1)}.`;
}

function upTo(most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Write a whole number from 1 to ${most}.`);
  };
}

function addKinds(text: string, earlier: readonly string[] | undefined): string[] {
  return [...(earlier ?? []), ...text.split(",").map((kind) => kind.trim())];
}
