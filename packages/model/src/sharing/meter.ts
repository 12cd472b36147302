import type { Flow } from "./flow.js";
import type { Group } from "./groups.js";
import type { Resource } from "./resource.js";

/** Told that from `time` on, this share (0 to 1) of a link or of a host's cores is in use. */
export type LoadListener = (time: number, kind: "link" | "cpu", name: string, share: number) => void;

/** Shares are rounded, or the solver's last digits would pass for changes. */
const STEPS = 1e6;

/** Reports changes of load. It only reads what the engine has solved, so that a metered run is the same run. */
export class Meter {
  private readonly reported = new Map<Resource, number>();
  private readonly released = new Set<Resource>();

  constructor(private readonly listener: LoadListener) {}

  solved({ flows }: Group, now: number): void {
    const used = new Map<Resource, number>();
    for (const { path, rate } of flows) {
      for (const { resource, weight } of path.uses) {
        const before = used.get(resource) ?? 0;
        // A FATPIPE caps each flow alone, so it is as full as its fastest flow makes it.
        used.set(resource, resource.fatpipe ? Math.max(before, weight * rate) : before + weight * rate);
      }
    }
    for (const [resource, rate] of used) this.report(resource, rate > 0 ? rate / resource.capacity : 0, now);
  }

  ended({ path }: Flow): void {
    for (const { resource } of path.uses) this.released.add(resource);
  }

  /** A resource whose last flow has ended is in no group, so no solve reaches it. */
  reportIdle(now: number): void {
    if (this.released.size === 0) return;
    for (const resource of this.released) if (resource.flowCount === 0) this.report(resource, 0, now);
    this.released.clear();
  }

  private report(resource: Resource, exact: number, now: number): void {
    const share = Math.min(1, Math.round(exact * STEPS) / STEPS);
    if (share === (this.reported.get(resource) ?? 0)) return;
    this.reported.set(resource, share);
    this.listener(now, resource.kind, resource.name, share);
  }
}
