import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { BAD_INPUT, Failure, readingInput } from "../failure.js";
import { onInterrupt } from "../signals.js";
import { limitOption, numberOrText, type Pairs, wholeNumber } from "../options.js";
import { rankFlags } from "../rank-flags.js";
import { addWorldOptions, type WorldOptions } from "./sim.js";

interface CompareOptions extends WorldOptions {
  readonly limit?: Pairs;
  readonly maxProcesses?: number;
  readonly timeout?: number | string;
  readonly keepTraces?: string;
}

const DEFAULT_TIMEOUT_SECONDS = 60;

const EXAMPLES = `
Exits with code 1 if a process saw different messages, or if either run failed.

Examples:
  gras compare examples/token-ring
  gras compare examples/mmrpc --keep-traces traces
  gras view traces/sim.trace traces/real.trace`;

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .summary("run a deployment in both modes, and compare them")
    .description(
      "Run a deployment in the simulator and then on this machine, with one seed. Report whether each process saw " +
        "the same messages, with the predicted and the measured times.",
    );
  addWorldOptions(command)
    .addOption(limitOption())
    .option("--max-processes <n>", "refuse a deployment with more entries than this (default: 128)", wholeNumber)
    .option("--timeout <time>", "stop a run after this long, plus the predicted time (default: 60s)", numberOrText)
    .option("--keep-traces <folder>", "write sim.trace and real.trace there, for gras view")
    .addHelpText("after", EXAMPLES)
    .action(compare);
}

async function compare(path: string, args: string[], options: CompareOptions): Promise<void> {
  const { toSeconds } = await import("#core");
  const { runComparison } = await import("../compare/comparison.js");
  const { findFiles } = await import("../inputs.js");
  const { platform = "the default LAN" } = findFiles(path, { ...options, args });
  const timeoutSeconds = await readingInput(() => toSeconds(options.timeout ?? DEFAULT_TIMEOUT_SECONDS, "--timeout"));
  if (timeoutSeconds === 0) throw new Failure(BAD_INPUT, "--timeout: write a time longer than 0");

  const interrupt = new AbortController();
  onInterrupt((exitCode) => interrupt.abort(new Failure(exitCode, "interrupted")));
  const folder = options.keepTraces ?? mkdtempSync(join(tmpdir(), "gras-compare-"));
  try {
    const [simTrace, realTrace] = [join(folder, "sim.trace"), join(folder, "real.trace")];
    await readingInput(() => removeOldTraces(folder, [simTrace, realTrace]));
    const { sim, real } = flagsOf(options);
    await runComparison({
      sim: { trace: simTrace, args: [...sim, `--trace=${simTrace}`, "--", path, ...args] },
      real: { trace: realTrace, args: [...real, `--trace=${realTrace}`, "--", path, ...args] },
      platform,
      timeoutSeconds,
      interrupt: interrupt.signal,
    });
  } finally {
    if (options.keepTraces === undefined) rmSync(folder, { recursive: true, force: true });
  }
}

/** Removes the traces of an earlier comparison, which would pass for those of a run that wrote none. */
async function removeOldTraces(folder: string, traces: readonly string[]): Promise<void> {
  const { fileError, isTrace } = await import("#trace");
  const { checkTarget } = await import("#trace/writer");
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError(folder, "make the folder for the traces", error);
  }
  traces.forEach(checkTarget);
  for (const trace of traces.filter(isTrace)) rmSync(trace);
}

function flagsOf(options: CompareOptions): { sim: string[]; real: string[] } {
  const flag = (name: string, value: string | number | undefined): string[] =>
    value === undefined ? [] : [`--${name}=${value}`];
  const pairs = (name: string, given: Pairs = {}): string[] =>
    Object.entries(given).flatMap((pair) => flag(name, pair.join(":")));
  const both = [
    ...flag("deployment", options.deployment),
    ...rankFlags(options),
    ...flag("seed", options.seed),
    ...pairs("limit", options.limit),
  ];
  return {
    sim: [
      ...both,
      ...flag("platform", options.platform),
      ...pairs("cfg", options.cfg),
      ...flag("machine-speed", options.machineSpeed),
      ...flag("measure-flops", options.measureFlops),
      ...(options.sharedModules ? ["--shared-modules"] : []),
    ],
    // The platform names the hosts of ranks that have no hostfile.
    real: [
      ...both,
      ...flag("platform", options.np === undefined ? undefined : options.platform),
      ...flag("max-processes", options.maxProcesses),
    ],
  };
}
