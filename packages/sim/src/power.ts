import type { Host } from "#model";
import type { World } from "./world.js";

/** Which hosts are on, and what that means for their processes. A host is off by its profile, or by a crash. */
export class Power {
  /** With the function that ends the blackout of a silent crash. */
  readonly #crashed = new Map<Host, (() => void) | undefined>();

  constructor(private readonly world: World) {}

  isOn(host: Host): boolean {
    return this.world.kernel.engine.isOn(host) && !this.hasCrashed(host);
  }

  hasCrashed(host: Host): boolean {
    return this.#crashed.has(host);
  }

  /** Whether a host that is off is due to come on again by itself. */
  comesBack(host: Host): boolean {
    return !this.hasCrashed(host) && this.world.kernel.engine.comesBack(host);
  }

  /** By its profile. */
  switched(host: Host, on: boolean): void {
    this.world.recordFault(on ? "restart" : "crash", [host.name], `${host.name} ${on ? "comes on" : "goes off"}`);
    if (on) this.#boot(host);
    else for (const process of this.world.processesOn(host)) process.hostWentOff();
  }

  /** @param silent Its peers are not told, and find out only when they miss its heartbeats or it restarts. */
  crash(host: Host, silent: boolean): void {
    if (this.hasCrashed(host)) return;
    const reach = (from: string, to: string): boolean => from === host.name || to === host.name;
    this.#crashed.set(host, silent ? this.world.weather.add({ kind: "blackout", reach }) : undefined);
    for (const process of this.world.processesOn(host)) process.hostWentOff();
  }

  restart(host: Host): void {
    this.crash(host, false);
    this.#crashed.get(host)?.();
    this.#crashed.delete(host);
    this.#boot(host);
  }

  #boot(host: Host): void {
    for (const process of this.world.processesOn(host)) process.hostCameBack();
  }
}
