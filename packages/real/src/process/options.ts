import type { EntryInput, Exit, LimitOptions, LogRecord } from "#core";
import type { Recording } from "#replay";
import type { Pipe } from "#trace/writer";
import type { TlsOptions } from "../handshake/tls.js";
import type { HttpDirectory } from "../http/network.js";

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
  /** The address that `listen` binds, or "::" for all. Beyond loopback, the default, it needs `secret` or `insecure`. */
  readonly bind?: string;
  /** The HTTP ports that listen on `bind`, or on every address if that is not given. All others stay on loopback. */
  readonly openHttp?: readonly number[];
  /** What every peer must also know: 16 bytes or more. The default is from `GRAS_SECRET` or `GRAS_SECRET_FILE`. */
  readonly secret?: string;
  /** Allows listening beyond loopback with no secret. */
  readonly insecure?: boolean;
  /** Makes every connection, in and out, use TLS. */
  readonly tls?: TlsOptions;
  /** For a "NAME" or "NAME:PORT", the DNS names or `ws://` and `wss://` URLs to dial, with commas between them. */
  readonly hosts?: Readonly<Record<string, string>>;
  /** A port that answers `GET /healthz` while the process runs. */
  readonly healthPort?: number;
  /** Takes each record, or is false for no log. The default writes pino's JSON lines to standard output. */
  readonly log?: ((record: LogRecord) => void) | false;
  /** The lowest pino level that is logged. The default is "info". */
  readonly logLevel?: string;
  /**
   * Holds a folder for each host, which is its `node.disk`; or false for a disk that refuses to be written. The default is
   * from `GRAS_DATA_DIR`, or else ".gras-data".
   */
  readonly dataDir?: string | false;
  /** A file to write this process's trace to. */
  readonly trace?: string;
  /** A folder to record this process in, for `gras replay`. The file holds every payload that it receives. */
  readonly record?: string;
  /** Where the recording of all its lives in that folder stops. The default is 1 GiB. */
  readonly maxRecordBytes?: number;
  /** Ends `serve` when it aborts. */
  readonly signal?: AbortSignal | undefined;
}

/** What a launcher adds, to make several processes one run. */
export interface LaunchOptions extends ProcessOptions {
  /** Tells apart the random streams of processes with the same host and role. */
  readonly ordinal?: number;
  /** `performance.timeOrigin + performance.now()` at the start of the run. `now()` counts from it. */
  readonly epoch?: number;
  /** Takes each JSON line, in place of `log`. */
  readonly writeLog?: (line: string) => void;
  /** Takes the trace, in place of a file. */
  readonly tracePipe?: Pipe;
  /** In place of `record`: one that has been open since before the modules were loaded, and lasts until the exit. */
  readonly recording?: Recording;
  /** The index of its entry, if the launcher runs the whole deployment. */
  readonly place?: number;
  /** Hears how the role ends, before its connections close. */
  readonly observer?: Exit<unknown>;
  readonly directory?: HttpDirectory;
  /**
   * Which calls of the global `fetch` are the role's: all in this OS process, or those of the code that follows from it.
   * By default, those for a name that only its `hosts` or its `host` gives a meaning.
   */
  readonly globalFetch?: "all" | "followed";
  /** Is told where each HTTP port really is. */
  readonly onHttpPort?: (port: number, actualPort: number) => void;
  /** Ends the process as `kill -9` would when it aborts. `startProcess` then rejects with `CANCELLED`. */
  readonly killSignal?: AbortSignal;
  /** Is given the function that resolves once the process has handled the messages of peers that have gone. */
  readonly onStart?: (finishLastMessages: () => Promise<void>) => void;
}
