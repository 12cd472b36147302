import { constants } from "node:fs";
import { GlobalScope } from "#sim";
import { environmentOf } from "../boundary/environment.js";
import { BoundaryGlobals } from "../boundary/globals.js";
import { MEASUREMENTS } from "../boundary/measurements.js";
import type { BoundaryProcess } from "../boundary/process.js";
import type { World } from "../boundary/world.js";
import type { Machine, Note } from "../format/records.js";

/** The synchronous calls that change nothing. */
const READS = /^fs\.(read\w*|[lf]?stat(fs)?|access|exists|realpath|opendir|close)Sync$/;
const WRITE_FLAGS = constants.O_WRONLY | constants.O_RDWR | constants.O_CREAT | constants.O_TRUNC;

export interface Owner extends World {
  readonly process: BoundaryProcess;
  /** The recorded result of a call, if there is one. */
  recall(name: string): { readonly value: unknown } | undefined;
  /** The process has made a call that a replay answers from this machine. */
  bypassed(label: string): void;
  threw(error: unknown, event?: "uncaughtException" | "unhandledRejection"): void;
  refuse(what: string): Error;
  exited(code: number): Error;
}

/** The globals of a replayed process. They give what was recorded, and refuse real I/O. */
export class ReplayedGlobals extends BoundaryGlobals {
  readonly scope = new GlobalScope();
  /** Its machine's, unless it has set `TZ`. */
  timeZone: string;
  onTimeZone: ((timeZone: string) => void) | undefined = undefined;
  /** What `process.exitCode` is in its turns. */
  exitCode: typeof process.exitCode = undefined;
  /** What the recording says of a variable, or the process has set it to. Any other is this machine's. */
  private readonly variables = new Map<string, string | undefined>();
  private names: readonly string[] | undefined = undefined;

  constructor(
    private readonly owner: Owner,
    machine: Machine,
  ) {
    super(owner, machine);
    this.timeZone = machine.timeZone;
    const { variables } = this;
    const local = { ...process.env };
    const get = (name: string): string | undefined =>
      variables.has(name) ? variables.get(name) : this.names?.includes(name) === false ? undefined : local[name];
    const has = (name: string): boolean =>
      variables.has(name) || !this.names ? get(name) !== undefined : this.names.includes(name);
    const names = (): string[] =>
      [...new Set([...(this.names ?? Object.keys(local)), ...variables.keys()])].filter(has);
    const set = (name: string, value: string | undefined): void => {
      variables.set(name, value);
      if (name !== "TZ") return;
      this.timeZone = value ?? machine.timeZone;
      this.onTimeZone?.(this.timeZone);
    };
    this.scope.env = environmentOf({ get, has, names, set }, {});
  }

  get process(): BoundaryProcess {
    return this.owner.process;
  }

  learn(note: Extract<Note, { n: "env" | "env-names" }>): void {
    if (note.n === "env") this.variables.set(note.name, note.value);
    else this.names = note.names;
  }

  watch(label: string, call: () => unknown, [target, flags]: readonly unknown[]): unknown {
    const recorded = MEASUREMENTS.test(label) ? this.owner.recall(label) : undefined;
    if (recorded) return recorded.value;
    // What a signal to itself led to is in the recording.
    if (label === "process.kill" && target === this.machine.pid) return true;
    if (/^(fs\.|child_process\.|process\.kill)/.test(label)) {
      const opensToRead = typeof flags === "number" ? (flags & WRITE_FLAGS) === 0 : (flags ?? "r") === "r";
      if (!(label === "fs.openSync" ? opensToRead : READS.test(label))) throw this.refuse(`called ${label}`);
      this.owner.bypassed(label);
    } else if (label.startsWith("crypto.")) {
      this.owner.bypassed(label);
    }
    return this.outside(call);
  }

  refuse(what: string): Error {
    return this.owner.refuse(what);
  }

  refuseExit(_process: unknown, code: number): Error {
    return this.owner.exited(code);
  }

  uncaught(what: string, thrown: unknown): void {
    this.owner.threw(thrown, what.includes("rejected") ? "unhandledRejection" : "uncaughtException");
  }

  isolate(): GlobalScope {
    return this.scope;
  }
}
