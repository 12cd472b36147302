import { fileURLToPath } from "node:url";
import { inspect } from "node:util";

export { closestWord } from "./spelling.js";

/** Stable across releases. `docs/errors.md` says when each occurs. */
export type ErrorCode =
  | "TIMEOUT"
  | "CANCELLED"
  | "CONNECTION_LOST"
  | "ADDRESS_IN_USE"
  | "LISTEN_FAILED"
  | "INVALID_PAYLOAD"
  | "TYPE_MISMATCH"
  | "MESSAGE_TOO_LARGE"
  | "QUEUE_FULL"
  | "REMOTE_ERROR"
  | "UNAUTHORIZED"
  | "PROTOCOL_ERROR"
  | "INVALID_ARGUMENT"
  | "INVALID_PLATFORM"
  | "INVALID_DEPLOYMENT"
  | "INVALID_GRAPH"
  | "UNSUPPORTED"
  | "FILE_ERROR"
  | "UNKNOWN_HOST"
  | "UNKNOWN_ROLE"
  | "NO_ROUTE"
  | "PROCESS_FAILED"
  | "TASK_FAILED"
  | "DEADLOCK"
  | "LIVELOCK"
  | "RUN_LIMIT"
  | "REAL_IO"
  | "INVARIANT_VIOLATED"
  | "NONDETERMINISM"
  | "CHECK_FAILED"
  | "NOT_LINEARIZABLE"
  | "HISTORY_LIMIT"
  | "JOURNAL_DAMAGED"
  | "JOURNAL_LOCKED"
  | "JOURNAL_CLOSED"
  | "COLLECTIVE_MISMATCH"
  | "INVALID_RECORDING"
  | "REPLAY_DIVERGED"
  | DiskErrorCode;

/** As in `node:fs`: `ENOENT`, `ENOSPC`, `EIO` and so on. */
export type DiskErrorCode = `E${string}` | "ABORT_ERR";

/** What an RPC callback threw, as its caller sees it. */
export interface RemoteError {
  readonly name: string;
  readonly message: string;
  readonly host: string;
  /** Present if what was thrown had a string or a number as its `code`. */
  readonly code?: string | number;
  /** Present if both ends declare an error with that code. */
  readonly data?: unknown;
  /** Present only if the server set `exposeStacks`. */
  readonly stack?: string;
}

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly maybeDelivered?: boolean;
  readonly remote?: RemoteError;
}

const BRAND = Symbol.for("gras-ts.error");

export class GrasError extends Error {
  readonly code: ErrorCode;
  /** On a failed `send`, `deliver` or `call`: false if the message certainly never left this process. */
  declare readonly maybeDelivered?: boolean;
  /** On `REMOTE_ERROR`. */
  declare readonly remote?: RemoteError;

  constructor(code: ErrorCode, message: string, { cause, maybeDelivered, remote }: ErrorDetails = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    if (maybeDelivered !== undefined) this.maybeDelivered = maybeDelivered;
    if (remote !== undefined) this.remote = remote;
  }

  static {
    Object.defineProperties(this.prototype, {
      name: { value: "GrasError", writable: true, configurable: true },
      [BRAND]: { value: true },
    });
  }

  // A loader that compiles to CommonJS can give a user's file its own copy of this class.
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== GrasError) return Function.prototype[Symbol.hasInstance].call(this, value);
    return typeof value === "object" && value !== null && BRAND in value;
  }
}

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message;
  try {
    if (typeof thrown !== "object" || thrown === null) return String(thrown);
    const { message, toString } = thrown as { message?: unknown; toString?: unknown };
    if (typeof message === "string") return message;
    const describesItself = typeof toString === "function" && toString !== Object.prototype.toString;
    return describesItself ? String(toString.call(thrown)) : inspect(thrown, { breakLength: Infinity });
  } catch {
    return Object.prototype.toString.call(thrown);
  }
}

/** The lines of a stack that name a place in a file. */
export function stackFrames(stack: string): string[] {
  return stack.split("\n").filter((line) => /^\s+at .*:\d+:\d+\)?$/.test(line));
}

const OUR_FOLDER = new URL("../../", import.meta.url);
const NOT_THE_USERS = [
  OUR_FOLDER.href,
  fileURLToPath(OUR_FOLDER),
  "node_modules",
  "(node:",
  " node:",
  "<anonymous>:",
  "data:text/",
];

/** The lines of an error's stack that are in the user's own files. */
export function usersFrames(thrown: unknown): string[] {
  const { stack } = (thrown ?? {}) as { stack?: unknown };
  if (typeof stack !== "string") return [];
  const frames = stackFrames(stack).filter((line) => !NOT_THE_USERS.some((part) => line.includes(part)));
  // That is what V8 calls a function with no name in a module that the simulator has compiled.
  return frames.map((line) => line.replace(/at eval \((.*)\)$/, "at $1"));
}
