import { GrasError, type TraceEvent, messageOf } from "#core";
import type { Outcome } from "../attempt.js";

const ADVICE = "Look for state that outlives a run, such as a module's variables, and for real I/O.";

export interface Divergence {
  readonly cause: GrasError;
  /** What both runs did before it. */
  readonly events: readonly TraceEvent[];
}

/** Where two traced runs of one plan part ways, if they do. */
export function findDivergence(first: Outcome, second: Outcome): Divergence | undefined {
  const show = (event: TraceEvent | undefined): string => (event ? JSON.stringify(event) : "nothing more");
  for (let index = 0; index < Math.max(first.events.length, second.events.length); index++) {
    const [a, b] = [show(first.events[index]), show(second.events[index])];
    if (a !== b)
      return diverged(`at event ${index + 1}:\n  first:  ${a}\n  second: ${b}`, first.events.slice(0, index));
  }
  return Boolean(first.failure) === Boolean(second.failure)
    ? undefined
    : failedOnce((first.failure ?? second.failure)?.error, first);
}

export function failedOnce(error: unknown, { events }: Outcome): Divergence {
  return diverged(`as only one of them failed with: ${messageOf(error)}`, events);
}

function diverged(how: string, events: readonly TraceEvent[]): Divergence {
  const message = `the scenario is not deterministic. Two runs of one seed differ ${how}\n${ADVICE}`;
  return { cause: new GrasError("NONDETERMINISM", message), events };
}
