import { messageOf } from "#core";
import { checkTarget } from "#trace/writer";
import { CheckFailure } from "./failure.js";

export interface TraceOption {
  /** Where to save the trace of a failure. Nothing is written if there is none. */
  readonly trace?: string;
}

export async function savingFailure<Result>({ trace }: TraceOption, search: () => Promise<Result>): Promise<Result> {
  if (trace === undefined) return search();
  checkTarget(trace);
  try {
    return await search();
  } catch (error) {
    try {
      if (error instanceof CheckFailure) error.saveTrace(trace);
    } catch (unsaved) {
      // The failure that the search found matters more.
      process.emitWarning(messageOf(unsaved));
    }
    throw error;
  }
}
