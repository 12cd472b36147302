import { fileURLToPath } from "node:url";
import { type App, type Duration, invalid, type LogRecord, messageOf, toSeconds, warnOfMisspellings } from "#core";
import { livesAt, Replay, type ReplayedProcess } from "#replay";
import { LogBuffer, modulesOf, openApp } from "#sim";
import { checkTarget } from "#trace/writer";

export interface ReplayOptions {
  /** One process, as `role@host`. */
  readonly only?: string;
  /** Stops at this time, counted from the start of the first process that it replays. */
  readonly until?: Duration;
  /** The default is the level that each process had. */
  readonly logLevel?: string;
  /** Is given each record as it is logged. */
  readonly log?: (record: LogRecord) => void;
  /** A file to write the trace to. */
  readonly trace?: string;
}

export interface ReplayResult {
  /** The last 100,000 records, in the order of time. */
  readonly logs: readonly LogRecord[];
  /** One for each life, in the order in which they ended. */
  readonly processes: readonly ReplayedProcess[];
  /** What `gras replay` would print as notes. */
  readonly notes: readonly string[];
}

const OPTIONS = ["only", "until", "logLevel", "log", "trace"];

/**
 * Runs an application's roles again from a recording. Rejects with `REPLAY_DIVERGED` if the code does something else now,
 * and with `PROCESS_FAILED` if a process fails as it did.
 * @param app Its roles, or the path or URL of its file.
 * @param dir A folder that a recording was written to, or one of its files.
 */
export async function replay(
  app: App | string | URL,
  dir: string | URL,
  options: ReplayOptions = {},
): Promise<ReplayResult> {
  warnOfMisspellings("replay", options, OPTIONS);
  const { only, until, logLevel, log, trace } = options;
  if (typeof dir !== "string" && !(dir instanceof URL)) throw invalid("replay", "a folder's path or URL", dir);
  if (only !== undefined && typeof only !== "string") throw invalid("only", '"role@host"', only);
  if (log !== undefined && typeof log !== "function") throw invalid("log", "a function", log);
  if (trace !== undefined) checkTarget(trace);
  const [buffer, notes] = [new LogBuffer(log), [] as string[]];
  const processes = await new Replay({
    until: until === undefined ? Infinity : toSeconds(until, "until"),
    lives: livesAt(dir instanceof URL ? fileURLToPath(dir) : dir, only),
    app: await sourceOf(app),
    ...{ logLevel, trace, explain: messageOf },
    print: ({ text }) => buffer.write(text),
    note: (text) => notes.push(text),
  }).run();
  return { logs: buffer.records, processes, notes };
}

async function sourceOf(app: App | string | URL): Promise<Replay["app"]> {
  if (typeof app === "string" || app instanceof URL) return { modules: (await openApp(app, {})).isolated };
  if (Object(app) !== app || typeof app === "function") throw invalid("replay", "an application, or its file", app);
  const modules = await modulesOf(app);
  return modules ? { modules } : { roles: app };
}
