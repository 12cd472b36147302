import type { Address, DeploymentEntry, Limits } from "#core";
import type { LogLevel } from "../options.js";

/** What all the processes of a run share. */
export interface Plan {
  readonly app: string;
  readonly deployment: readonly DeploymentEntry[];
  readonly seed: number;
  /** Made for this run, so that no other program on the machine can join it. */
  readonly secret: string;
  readonly limits: Limits;
  readonly logLevel: LogLevel;
  /** Absent if the roles are ours, and use no disk. */
  readonly dataDir?: string;
  readonly record?: string;
  readonly maxRecordBytes?: number;
}

export type Question =
  | { readonly kind: "register"; readonly port: number; readonly actualPort: number }
  | { readonly kind: "lookup"; readonly address: Address };

/** From the launcher to a child. */
export type Order =
  | {
      readonly kind: "load";
      readonly plan: Plan;
      readonly entry: DeploymentEntry;
      readonly ordinal: number;
      /** Its index in the deployment. */
      readonly index: number;
      readonly place: string;
      readonly traced: boolean;
    }
  | { readonly kind: "start"; readonly epoch: number }
  | { readonly kind: "answer"; readonly id: number; readonly port: number | undefined }
  /** The others have ended. It is to stop once it has handled what they sent. */
  | { readonly kind: "finish" }
  | { readonly kind: "stop" };

/** From a child to the launcher. */
export type Report =
  | { readonly kind: "loaded" | "finishing" }
  | { readonly kind: "question"; readonly id: number; readonly question: Question }
  | { readonly kind: "returned"; readonly at: number }
  | {
      readonly kind: "failed";
      readonly at: number;
      readonly exitCode: number;
      readonly message: string;
      readonly lostPeer: boolean;
    };

/** How often a child that is finishing says so. One that falls silent for a few times as long is blocked. */
export const FINISHING_MS = 250;

/** Starts each log line on a child's standard output. Logs share that pipe with `console.log` to keep their order. */
export const RECORD_MARK = "\u001e";

/** In a recorded run, starts a line that has a child's time, and after a space what it printed then, if anything. */
export const TIME_MARK = "\u001d";
/** How often a recorded child tells its time. */
export const TIME_MS = 20;

/** The descriptor on which a child writes its trace. */
export const TRACE_PIPE = 4;

/** Nanoseconds on a clock that all the processes of this machine share, to tell which of two reports came first. */
export function machineTime(): number {
  return Number(process.hrtime.bigint());
}

/** From the process that loads an application only to name its roles. */
export type RolesReport = { readonly roles: readonly string[] } | { readonly failure: string };
