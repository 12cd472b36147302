import type { Engine, Host } from "#model";
import type { Process } from "./process.js";

/** Which hosts are on, and what that means for their processes. */
export class Power {
  constructor(
    private readonly engine: Engine,
    private readonly processes: readonly Process[],
  ) {}

  isOn(host: Host): boolean {
    return this.engine.isOn(host);
  }

  /** Whether a host that is off is due to come on again. */
  comesBack(host: Host): boolean {
    return this.engine.comesBack(host);
  }

  switched(host: Host, on: boolean): void {
    for (const process of this.processes) {
      if (process.machine !== host) continue;
      if (on) process.hostCameBack();
      else process.hostWentOff();
    }
  }
}
