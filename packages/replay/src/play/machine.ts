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

/** Shows replayed processes the name, the process id and the time zone that they had, from `use` until `restore`. */
export class BorrowedMachine {
  private readonly env = process.env;
  private readonly localSetting = process.env.TZ;
  private readonly localZone = new Intl.DateTimeFormat().resolvedOptions().timeZone;
  private readonly pid = Object.getOwnPropertyDescriptor(process, "pid") as PropertyDescriptor;
  private zone: string | undefined = undefined;

  constructor() {
    HOSTNAME.forEach(install);
    syncBuiltinESMExports();
  }

  use({ timeZone }: Machine): void {
    if (timeZone === this.zone) return;
    if (this.zone === undefined) {
      Object.defineProperty(process, "pid", { get: (): unknown => replayedMachine()?.pid ?? this.pid.value });
    }
    if (timeZone !== (this.zone ?? this.localZone)) this.env.TZ = timeZone;
    this.zone = timeZone;
  }

  restore(): void {
    if (this.zone === undefined) return;
    this.zone = undefined;
    Object.defineProperty(process, "pid", this.pid);
    if (this.env.TZ === this.localSetting) return;
    if (this.localSetting === undefined) delete this.env.TZ;
    else this.env.TZ = this.localSetting;
  }
}
