import { GrasError, toSeconds } from "#core";
import { loadPlatform } from "#model";
import { Simulation } from "#sim";
import { CheckFailure, type FaultKind, Runner, type Scenario } from "#testing";
import { loadEntries } from "../deployment.js";
import { BAD_INPUT, explain, Failure } from "../failure.js";
import { readLimits } from "../inputs.js";
import { loadSimulatedApp } from "../simulated-app.js";
import type { Job } from "./protocol.js";

const ENDLESS = "If the application never ends, give --until TIME. If it only needs longer, raise --max-events.";

/** The search over an application's deployment. Throws for whatever is wrong with the input whichever the seed. */
export async function loadSearch({ files, ...job }: Job, warn: (text: string) => void): Promise<Runner> {
  const until = toSeconds(job.until ?? Infinity, "--until");
  const options = {
    platform: files.platform === undefined ? undefined : await loadPlatform(files.platform),
    config: job.cfg,
    limits: readLimits(job.limit),
    measureFlops: job.measureFlops,
    maxEvents: job.maxEvents,
    maxDelay: job.maxDelay === undefined ? undefined : toSeconds(job.maxDelay, "--max-delay"),
    faults: job.faults as readonly FaultKind[] | undefined,
  };
  const { app, check: exported } = await loadSimulatedApp(files.app, { ...job, checking: true, warn });
  const check = toScenario(exported, files.app);
  const entries = await loadEntries(files, { platform: options.platform, roles: () => Object.keys(app) });
  new Simulation(options).deploy(app, entries);
  if (!check && until === Infinity && entries.every(({ daemon }) => daemon)) {
    throw new Failure(
      BAD_INPUT,
      `${files.deployment} has only daemons, so a run would end at once. Give --until TIME.`,
    );
  }

  const scenario: Scenario = async (sim) => {
    sim.deploy(app, entries);
    await check?.(sim);
    const { kernel } = Simulation.worldOf(sim);
    if (kernel.fired === 0 && !kernel.running) await sim.run({ until });
  };
  return new Runner(scenario, options, check);
}

function toScenario(exported: unknown, file: string): Scenario | undefined {
  if (exported === undefined || typeof exported === "function") return exported as Scenario | undefined;
  throw new Failure(
    BAD_INPUT,
    `${file} exports a "check" that is not a function. Write: export function check(sim) { ... }`,
  );
}

/** What went wrong, without the library's line on replaying: the command has a whole command line for that. */
export function describeFailure(error: unknown): string {
  if (error instanceof Failure) return error.message;
  if (!(error instanceof CheckFailure)) return explain(error);
  const message = explain(error).replace(`\nReplay it with GRAS_SEED=${error.seed}`, "").trimEnd();
  const endless = error.cause instanceof GrasError && error.cause.code === "RUN_LIMIT";
  return endless ? `${message}\n\n${ENDLESS}` : message;
}
