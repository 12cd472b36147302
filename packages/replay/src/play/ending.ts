import { GrasError, messageOf } from "#core";
import type { End } from "../format/reader.js";
import type { Life } from "./life.js";
import type { Failure } from "./player.js";

type Explain = (thrown: unknown) => string;

/** What became of one life of a process in a replay. */
export interface ReplayedProcess {
  /** `role@host`. */
  readonly name: string;
  /** Counts its starts, from 1. */
  readonly life: number;
  /**
   * "done" if its role returned, and "failed" if it failed as it did in the recording. "survived" if it failed there and
   * not here. "running" if its recording, or the replay, ended first.
   */
  readonly state: "done" | "failed" | "survived" | "running";
  /** What its role returned. */
  readonly result: unknown;
}

export interface Ending {
  readonly process: ReplayedProcess;
  readonly notes: readonly string[];
  /** The replay cannot go on. */
  readonly error: { readonly thrown: unknown } | undefined;
  readonly failure: GrasError | undefined;
}

/** @param isInterrupted The replay has ended, and this life has not. */
export function endingOf(life: Life, isInterrupted: boolean, explain: Explain): Ending {
  const { player, recorded, outcome, loadError } = life;
  const { halt, failure, script, reporter } = player;
  const name = recorded.title;
  const at = `at ${player.clocks.time.toFixed(6)} s`;
  const next = isInterrupted || halt !== undefined ? undefined : script.peek();
  const end = next?.kind === "end" ? next : undefined;

  const notes = Array.from(
    reporter.bypasses,
    ([label, place]) =>
      `${name} called ${label} ${place}. That is real I/O which bypasses the node, so it is not replayed but done again.`,
  );
  if (halt?.why === "survived") notes.push(`${name} no longer fails ${halt.report}\nIts recording ends there.`);
  if (player.hasExited && life.isLoading && !failure && !halt)
    notes.push(`${name} ended while its modules were loading.`);
  const early = end && whyEarly(end, reporter.lastEvent);
  if (early !== undefined) notes.push(`the recording of ${name} ends ${at}: ${early}.`);

  let thrown: unknown = halt?.why === "error" ? halt.error : (loadError?.error ?? end?.error);
  if (end?.stop?.reason === "real-io") {
    thrown ??= new GrasError(
      "REAL_IO",
      `the recording of ${name} ends ${at}: ${end.stop.text}. That cannot be replayed.`,
    );
  }
  const state = failure ? "failed" : halt?.why === "survived" ? "survived" : outcome ? "done" : "running";
  return {
    process: { name: recorded.name, life: recorded.header.life, state, result: outcome?.result },
    notes,
    error: thrown === undefined ? undefined : { thrown },
    failure: failure && errorFor(name, failure, explain),
  };
}

function errorFor(name: string, { error, time, how, recorded }: Failure, explain: Explain): GrasError {
  const lines = [`${name} failed at ${time.toFixed(3)} s: ${how === undefined ? "" : `${how}: `}${explain(error)}`];
  if (recorded !== messageOf(error)) lines.push(`In the recording it failed with another message: ${recorded}`);
  return new GrasError("PROCESS_FAILED", lines.join("\n"), { cause: error });
}

function whyEarly({ isWhole, wasClosed, stop, error }: End, lastEvent: string): string | undefined {
  if (error !== undefined || stop?.reason === "real-io" || stop?.reason === "crash") return undefined;
  if (stop !== undefined) return stop.text;
  if (wasClosed) return undefined;
  return `it was killed, or is still running${isWhole ? "" : `. The last event that it began to handle was ${lastEvent}`}`;
}
