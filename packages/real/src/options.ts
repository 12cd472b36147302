import type { EntryInput, LimitOptions, LogRecord } from "#core";
import type { Directory } from "./directory.js";

export interface ProcessOptions {
  readonly args?: readonly string[];
  /** What `node.host` and its peers call it. The default is the machine's name. */
  readonly host?: string;
  /** The default is the function's name, or "main". */
  readonly role?: string;
  readonly props?: Readonly<Record<string, string>>;
  readonly deployment?: readonly EntryInput[];
  /** Seeds `node.random()`. The default is fresh entropy. */
  readonly seed?: number;
  readonly limits?: LimitOptions;
  /** Whether callers see the stack of what an RPC callback threw. */
  readonly exposeStacks?: boolean;
  /** The address that `listen` binds. The default is loopback. */
  readonly bind?: string;
  /** Takes each record, or is false for no log. The default writes pino's JSON lines to standard output. */
  readonly log?: ((record: LogRecord) => void) | false;
  /** The lowest pino level that is logged. The default is "info". */
  readonly logLevel?: string;
  /** Ends `serve` when it aborts. */
  readonly signal?: AbortSignal;
}

/** What a launcher adds, to make several processes one run. */
export interface LaunchOptions extends ProcessOptions {
  /** Tells apart the random streams of processes with the same host and role. */
  readonly ordinal?: number;
  /** `performance.timeOrigin + performance.now()` at the start of the run. `now()` counts from it. */
  readonly epoch?: number;
  /** Takes each JSON line, in place of `log`. */
  readonly writeLog?: (line: string) => void;
  readonly directory?: Directory;
}
