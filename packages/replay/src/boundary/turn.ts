import { drainTasks, type Frame, GrasError } from "#core";
import type { Event } from "../format/records.js";
import type { BoundaryProcess } from "./process.js";
import { whileInUse } from "./shared-use.js";

/** More frames than lie between the event loop and a turn. */
const SPARE_FRAMES = 16;
const PACKAGE = new URL("../", import.meta.url).href;
const BOUNDARY = new URL("./", import.meta.url).href;

export const drain =
  drainTasks ??
  ((): never => {
    throw new GrasError("UNSUPPORTED", "this version of Node cannot record or replay: it lacks process._tickCallback");
  });

/** Gives a process one event, and runs all the code that follows from it. */
export function runTurn(process: BoundaryProcess, event: Event, bytes: Uint8Array): void {
  if (event.e === "frame") return runFrameTurn(process, event.id, event.frame);
  process.hear(event, bytes);
  drain();
}

export function runFrameTurn(process: BoundaryProcess, connection: number, frame: Frame): void {
  process.receive(connection, frame);
  drain();
}

/**
 * Programs log stacks and send them. Below a turn are sockets in one run and a file in the other, so meanwhile a
 * stack ends at its turn, and goes on only with the functions that await.
 */
export const trimStacks = whileInUse(() => {
  const prepare = Reflect.get(Error, "prepareStackTrace") as typeof Error.prepareStackTrace | undefined;
  if (prepare === undefined) return () => undefined;
  const usualLimit = Error.stackTraceLimit;
  const raisedLimit = (Error.stackTraceLimit += SPARE_FRAMES);
  const trimmed: typeof prepare = (error, frames): unknown => {
    const kept = aboveTurn(frames);
    return prepare(error, Error.stackTraceLimit === raisedLimit ? kept.slice(0, usualLimit) : kept);
  };
  Error.prepareStackTrace = trimmed;
  return () => {
    if (Reflect.get(Error, "prepareStackTrace") === trimmed) Error.prepareStackTrace = prepare;
    if (Error.stackTraceLimit === raisedLimit) Error.stackTraceLimit = usualLimit;
  };
});

function aboveTurn(frames: NodeJS.CallSite[]): NodeJS.CallSite[] {
  const turn = frames.findIndex((frame) => frame.getFileName() === import.meta.url);
  const isShared = (file: string): boolean =>
    file.startsWith(PACKAGE) ? file.startsWith(BOUNDARY) : turn < 0 || file !== "node:internal/process/task_queues";
  return frames.filter(
    (frame, index) => (turn < 0 || index < turn || frame.isAsync()) && isShared(frame.getFileName() ?? ""),
  );
}
