import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import { install, replace, runningSimulation, simulated } from "#sim";
import type { Machine } from "../format/records.js";
import { ReplayedGlobals } from "./globals.js";

function replayedMachine(): Machine | undefined {
  const running = runningSimulation();
  return running instanceof ReplayedGlobals ? running.machine : undefined;
}

const HOSTNAME = replace("os", os, {
  hostname: simulated(function () {
    return replayedMachine()?.hostname ?? this();
  }),
});

/**
 * Shows replayed processes the name, the process id and the time zone that they had, from `use` until `restore`. Each has
 * an exit code of its own too, from `use` until `leave`.
 */
export class BorrowedMachine {
  private readonly env = process.env;
  private readonly localSetting = process.env.TZ;
  private readonly localZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  private readonly pid = Object.getOwnPropertyDescriptor(process, "pid") as PropertyDescriptor;
  private zone: string | undefined = undefined;
  private user: ReplayedGlobals | undefined = undefined;
  private localExitCode: typeof process.exitCode = undefined;

  constructor() {
    HOSTNAME.forEach(install);
    syncBuiltinESMExports();
  }

  use(globals: ReplayedGlobals): void {
    if (this.zone === undefined) {
      Object.defineProperty(process, "pid", { get: (): unknown => replayedMachine()?.pid ?? this.pid.value });
    }
    this.user = globals;
    globals.onTimeZone = this.useZone;
    this.useZone(globals.timeZone);
    this.localExitCode = process.exitCode;
    process.exitCode = globals.exitCode;
  }

  leave(): void {
    if (this.user) this.user.exitCode = process.exitCode;
    this.user = undefined;
    process.exitCode = this.localExitCode;
  }

  restore(): void {
    if (this.zone === undefined) return;
    this.zone = undefined;
    Object.defineProperty(process, "pid", this.pid);
    if (this.env.TZ === this.localSetting) return;
    if (this.localSetting === undefined) delete this.env.TZ;
    else this.env.TZ = this.localSetting;
  }

  private readonly useZone = (timeZone: string): void => {
    if (timeZone !== (this.zone ?? this.localZone)) this.env.TZ = timeZone;
    this.zone = timeZone;
  };
}
