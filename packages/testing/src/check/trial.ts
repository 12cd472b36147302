import { seededRandom } from "#core";
import { type Outcome, type RunSettings, type Scenario, attempt } from "../attempt.js";
import { CoverageLog, type RunReport } from "./learning/coverage.js";
import type { FaultSpace, PlainDiskCall, PlainMessage } from "./plan/fault-space.js";
import { type Injection, Injector } from "./plan/injector.js";
import { drawFaults } from "./plan/numbered-seed.js";
import { Observer } from "./plan/observer.js";
import { PerturbationLog, type Perturber, randomPerturber, replayPerturber } from "./plan/perturbation.js";
import type { Plan } from "./plan/plan.js";
import { Player } from "./strategy/player.js";
import type { Candidate } from "./strategy/strategy.js";

/** A run, with the plan that repeats it. */
export interface RepeatableRun extends Outcome {
  /** The simulation's own. */
  readonly seed: number;
  readonly plan: Plan;
  readonly played: readonly Injection[];
}

/** One run of a search. */
export interface Trial extends RepeatableRun {
  readonly report: () => RunReport;
}

/** All that the runs of one search have in common. */
export interface Subject {
  readonly scenario: Scenario;
  readonly settings: RunSettings;
  readonly maxDelay: number;
  readonly space: FaultSpace;
  /** How often each kind of event occurs in the plain run. */
  readonly plainCounts: ReadonlyMap<number, number>;
}

export type Script = Candidate | { readonly seed: number; readonly plan: Plan };

/** The plain run has one seed for the whole search, so that any run can be replayed alone. */
const PLAIN_SEED = 1;
const MAX_PLAIN_MESSAGES = 100_000;
export const NO_PLAN: Plan = { faults: [], reorderings: [] };

export async function runTrial(subject: Subject, script: Script, traced = false): Promise<Trial> {
  const { space, maxDelay } = subject;
  const seed = typeof script === "number" ? script : script.seed;
  let parts!: Pick<Trial, "plan" | "played" | "report">;
  const outcome = await attempt(subject.scenario, subject.settings, {
    seed,
    traced,
    prepare(sim, world) {
      const injector = new Injector(sim, world.kernel, space);
      let player: Player | undefined;
      let perturber: Perturber;
      if (typeof script === "number") {
        const random = seededRandom(seed, "check");
        for (const fault of drawFaults(space, random)) injector.add(fault);
        perturber = randomPerturber(random, maxDelay);
      } else if ("plan" in script) {
        for (const fault of script.plan.faults) injector.add(fault);
        perturber = replayPerturber(script.plan.reorderings);
      } else perturber = player = new Player(script, space, maxDelay, world.kernel, injector);

      const coverage = new CoverageLog(injector, space, subject.plainCounts);
      const observer = new Observer(world, (event) => {
        coverage.eventSeen(event);
        player?.eventSeen(event);
        return injector.eventSeen(event);
      });
      const perturbation = (world.kernel.perturbation = new PerturbationLog(perturber, observer));
      if (!player && injector.faults.length > 0) {
        perturbation.onMessage = (key, _from, _to, delay) => injector.messageSent(key, delay);
        perturbation.onDiskCall = injector.diskCalled;
      }
      parts = {
        plan: { faults: injector.faults, reorderings: perturbation.reorderings },
        played: injector.played,
        report: () => coverage.report(world.monitor.goals.reached, observer.failpoints),
      };
    },
  });
  return { ...outcome, ...parts, seed };
}

export interface Survey extends RepeatableRun {
  readonly messages: readonly PlainMessage[];
  readonly diskCalls: readonly PlainDiskCall[];
  readonly plainCounts: ReadonlyMap<number, number>;
}

/** Runs the scenario with no faults and no delays, and notes what it does. */
export async function survey({ scenario, settings }: Subject): Promise<Survey> {
  const messages: PlainMessage[] = [];
  const diskCalls: PlainDiskCall[] = [];
  const plainCounts = new Map<number, number>();
  const outcome = await attempt(scenario, settings, {
    seed: PLAIN_SEED,
    traced: false,
    prepare(sim, world) {
      const observer = new Observer(world, ({ kind, occurrence }) => {
        plainCounts.set(kind, occurrence);
        return 0;
      });
      const perturbation = (world.kernel.perturbation = new PerturbationLog(replayPerturber([]), observer));
      perturbation.onMessage = (key, from, to) => {
        if (messages.length < MAX_PLAIN_MESSAGES) messages.push({ key, time: sim.now, from: from.host, to: to.host });
      };
      perturbation.onDiskCall = (key, { host }, isSync) => {
        if (diskCalls.length < MAX_PLAIN_MESSAGES) diskCalls.push({ key, time: sim.now, host, isSync });
        return 0;
      };
    },
  });
  return { ...outcome, seed: PLAIN_SEED, plan: NO_PLAN, played: [], messages, diskCalls, plainCounts };
}
