import { type Duration, GrasError, checkFunction, toSeconds, warnOnce } from "#core";
import type { RunSettings, Scenario } from "../attempt.js";
import { CheckFailure } from "../failure.js";
import { type Divergence, failedOnce, findDivergence } from "./divergence.js";
import { findStrategy } from "./find-strategy.js";
import type { RunReport } from "./learning/coverage.js";
import { type FaultOptions, faultSpaceOf, NO_FAULTS, toFaultOptions } from "./plan/fault-space.js";
import { describeInjection } from "./plan/injector.js";
import { type FaultKind, describeReordering } from "./plan/plan.js";
import { shrinkPlan } from "./shrink-plan.js";
import { shrinkStrategy } from "./shrink-strategy.js";
import { formatSeed } from "./strategy/seed-text.js";
import { ACTIONS, type Candidate } from "./strategy/strategy.js";
import { type RepeatableRun, runTrial, type Subject, survey, type Trial } from "./trial.js";
import { writtenGoals } from "./written-goals.js";

export interface SearchOptions extends RunSettings {
  /** The kinds of fault to draw. There are none by default. */
  readonly faults?: readonly FaultKind[] | FaultOptions;
  /** The most that a message is delayed beyond its time on the platform. The default is 100 ms. */
  readonly maxDelay?: Duration;
}

export interface Run {
  readonly candidate: Candidate;
  /** Its place in the whole search, from 1. */
  readonly number: number;
  /** The user has asked for this very run, so no other may stand for its failure. */
  readonly keepsSeed: boolean;
}

const TWICE_EVERY_RUNS = 20;
const SHORT_STORY_NEEDS = 4;
/** A run that never ends is told only up to here. */
const ENDLESS_STORY_EVENTS = 5000;

/** Runs one scenario as it is told to, and explains a failure. It learns nothing, so any number can share a search. */
export class Runner {
  readonly faults: FaultOptions;
  #subject: Subject;
  /** Set by the first run. */
  #goals: readonly string[] | undefined = undefined;

  /** @param written The function that the user wrote, if the scenario only wraps it. */
  constructor(
    scenario: Scenario,
    settings: SearchOptions,
    private readonly written: Scenario = scenario,
  ) {
    checkFunction(scenario, "scenario");
    this.faults = toFaultOptions(settings.faults);
    const maxDelay = toSeconds(settings.maxDelay ?? 0.1, "maxDelay");
    this.#subject = { scenario, settings, maxDelay, space: NO_FAULTS, plainCounts: new Map() };
  }

  /** Rejects with a `CheckFailure` if the run fails. */
  async try(run: Run): Promise<RunReport> {
    this.#goals ??= await this.#prepare(run);
    const { candidate, number } = run;
    const twice = number === 1 || (typeof candidate === "number" ? candidate : number) % TWICE_EVERY_RUNS === 0;
    // The first run is never traced, as it may be one that does not end.
    const trial = await runTrial(this.#subject, candidate, twice && number > 1);
    if (trial.failure) throw await this.#explain(run, trial, trial.failure.error);
    if (twice) {
      const traced = number > 1 ? trial : await runTrial(this.#subject, trial, true);
      const divergence = findDivergence(traced, await runTrial(this.#subject, trial, true));
      if (divergence) throw nondeterminism(run, divergence);
      if (traced.failure) throw nondeterminism(run, failedOnce(traced.failure.error, traced));
    }
    const report = trial.report();
    return { ...report, goals: new Map([...this.#goals.map((name) => [name, false] as const), ...report.goals]) };
  }

  /** Returns the goals that are written in the scenario. */
  async #prepare(run: Run): Promise<readonly string[]> {
    const { kinds } = this.faults;
    for (const rule of typeof run.candidate === "number" ? [] : run.candidate.rules) {
      const action = ACTIONS[rule.action] ?? "delay";
      if (action === "delay" || kinds.includes(action)) continue;
      warnOnce(`The seed has a "${action}" fault, which this search does not draw: it is not the run that failed.`);
    }
    if (kinds.length > 0) {
      const plain = await survey(this.#subject);
      const { failure, world, messages, diskCalls, plainCounts } = plain;
      if (failure) throw await this.#tell(run, plain, failure.error);
      this.#subject = { ...this.#subject, space: faultSpaceOf(this.faults, world, messages, diskCalls), plainCounts };
    }
    return writtenGoals(this.written);
  }

  async #explain(run: Run, trial: Trial, error: unknown): Promise<CheckFailure> {
    const subject = this.#subject;
    const { candidate, keepsSeed } = run;
    const isNumbered = typeof candidate === "number";
    const direct = keepsSeed || isNumbered ? await shrinkPlan(subject, trial, error) : undefined;
    if (direct && (keepsSeed || needsOf(direct) <= SHORT_STORY_NEEDS)) return this.#tell(run, direct, error);

    const found = isNumbered ? await findStrategy(subject, trial, error) : { strategy: candidate, trial };
    if (found === undefined) return this.#tell(run, direct ?? trial, error);
    const simplest = await shrinkStrategy(subject, found, error);
    const least = await shrinkPlan(subject, simplest.trial, error);
    if (direct && needsOf(direct) <= needsOf(least)) return this.#tell(run, direct, error);
    return this.#tell({ ...run, candidate: simplest.strategy }, least, error);
  }

  async #tell(run: Run, least: RepeatableRun, error: unknown): Promise<CheckFailure> {
    const { settings } = this.#subject;
    const endless = error instanceof GrasError && error.code === "RUN_LIMIT";
    const maxEvents = endless ? Math.min(ENDLESS_STORY_EVENTS, settings.maxEvents ?? Infinity) : settings.maxEvents;
    const told = await runTrial({ ...this.#subject, settings: { ...settings, maxEvents } }, least, true);
    if (!endless) {
      const divergence = findDivergence(told, await runTrial(this.#subject, least, true));
      if (divergence && !isUntimed(error)) return nondeterminism(run, divergence);
      if (!told.failure) return nondeterminism(run, failedOnce(error, told));
    }
    return new CheckFailure({
      seed: formatSeed(run.candidate),
      runs: run.number,
      cause: least.failure ? least.failure.error : error,
      events: told.events,
      failedAt: least.world.kernel.now,
      cutShort: told.cutShort || (endless && told.world.kernel.fired < least.world.kernel.fired),
      faults: least.played.map(describeInjection),
      reorderings: least.plan.reorderings.map(describeReordering),
    });
  }
}

function needsOf({ played, plan }: Trial): number {
  return played.length + plan.reorderings.length;
}

function nondeterminism({ candidate, number }: Run, { cause, events }: Divergence): CheckFailure {
  const finding = { seed: formatSeed(candidate), runs: number, cause, events, reorderings: [] };
  return new CheckFailure(finding, "NONDETERMINISM");
}

/** This can be noticed between slices of real time, so two runs may go on for different lengths after the cause. */
function isUntimed(error: unknown): boolean {
  return error instanceof GrasError && error.code === "REAL_IO";
}
