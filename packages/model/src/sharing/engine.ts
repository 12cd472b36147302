import type { NetworkModel } from "../config.js";
import type { Platform } from "../platform/platform.js";
import { Timeline } from "../profiles/timeline.js";
import type { DiskSpec, Host } from "../routing/resources.js";
import { factorFor } from "../size-factors.js";
import type { Activity, ActivityListener } from "./activity.js";
import { Allocation } from "./allocation.js";
import { Conditions, type EngineListener } from "./conditions.js";
import { type DiskPaths, diskPaths } from "./disk-paths.js";
import { Flow } from "./flow.js";
import { invariant } from "./invariant.js";
import type { Meter } from "./meter.js";
import { FREE_PATH, networkPath, type Path, presentLatency, presentPath } from "./path.js";
import { NO_GROUP } from "./resource.js";

/** Shares a platform's links and cores among one simulation's activities, and says when each ends. */
export class Engine {
  private readonly platform: Platform;
  private readonly model: NetworkModel;
  private readonly timeline = new Timeline();
  private readonly conditions: Conditions;
  private readonly allocation = new Allocation();
  private started = 0;
  /** The instant of the changes that are not solved yet. */
  private clock = 0;

  constructor(platform: Platform, model: NetworkModel, listener?: EngineListener) {
    this.platform = platform;
    this.model = model;
    listener ??= { now: () => this.clock, hostSwitched: () => undefined, linkSwitched: () => undefined };
    this.conditions = new Conditions(model, this.allocation, this.timeline, listener);
  }

  get meter(): Meter | undefined {
    return this.allocation.meter;
  }

  set meter(meter: Meter | undefined) {
    this.allocation.meter = meter;
  }

  /** Resolves a route once, for any number of transfers. Throws `NO_ROUTE`. */
  path(from: Host, to: Host): Path {
    const route = this.platform.findRoute(from, to) ?? this.platform.route(from, to);
    // A one-way route carries data all the same, with no acknowledgements to account for.
    const reverse =
      this.model.crossTraffic && route.links.length > 0 ? this.platform.findRoute(to, from)?.links : undefined;
    return networkPath(route, reverse ?? [], this.conditions);
  }

  /** Adds a disk, for any number of transfers. */
  addDisk(host: Host, disk: DiskSpec): DiskPaths {
    return diskPaths(host.name, disk, this.conditions);
  }

  /** The seconds that the caller must wait before it transfers a message of this size. */
  delay(path: Path, sizeBytes = 1): number {
    if (path.varying !== undefined) this.refresh(path);
    const { latencyFactor, bySize } = this.model;
    return presentLatency(path) * (bySize === undefined ? latencyFactor : factorFor(bySize.latency, sizeBytes));
  }

  /** The bytes to `transfer` for a message of this size. They differ if its size decides how well it uses its rate. */
  load(sizeBytes: number): number {
    const { bySize } = this.model;
    return bySize === undefined ? sizeBytes : sizeBytes / factorFor(bySize.bandwidth, sizeBytes);
  }

  /** How long a whole transfer takes: at the rate that it has if it is under way, and else alone on its links. */
  duration(path: Path, bytes: number, underWay: Activity | undefined): number {
    if (path.varying !== undefined) this.refresh(path);
    const { weights, loneRate, efficiency } = presentPath(path, this.model).demand;
    if (weights.length === 0 || bytes === 0) return 0;
    this.solve();
    return bytes / ((underWay instanceof Flow ? underWay.rate : loneRate) * efficiency);
  }

  transfer(path: Path, bytes: number, now: number, listener: ActivityListener): Activity {
    if (path.varying !== undefined) {
      this.moveTo(now);
      this.refresh(path);
    }
    return this.start(presentPath(path, this.model), path.demand.weights.length > 0 ? bytes : 0, now, listener);
  }

  compute(host: Host, flops: number, now: number, listener: ActivityListener): Activity {
    this.moveTo(now);
    const condition = this.conditions.ofHost(host);
    if (host.profiles !== undefined) this.conditions.refresh(condition.cores);
    return this.start(condition.path, flops, now, listener);
  }

  isOn(host: Host): boolean {
    return !host.profiles || this.conditions.ofHost(host).cores.on;
  }

  /** Whether the host's state profile has a point still to come that turns it on. */
  comesBack(host: Host): boolean {
    return this.conditions.ofHost(host).state?.willBePositive ?? false;
  }

  /** Whether every link is on, including those that carry only the path's cross traffic. */
  isUp(path: Path): boolean {
    return !path.varying || path.resources.every((resource) => resource.on);
  }

  /** Stops an activity without telling its listener. Returns the bytes or flops left: 0 if it was over already. */
  cancel(activity: Activity, now: number): number {
    invariant(activity instanceof Flow, "an activity comes from the engine");
    if (activity.groupId === NO_GROUP) return 0;
    this.moveTo(now);
    this.allocation.stop(activity);
    return activity.leftAt(now);
  }

  /** When the next activity ends if nothing else changes, or Infinity. */
  nextEnd(now: number): number {
    this.moveTo(now);
    return this.solve();
  }

  /** The time of the next point in the profiles that are being played, or Infinity. */
  nextChange(): number {
    return this.timeline.nextTime;
  }

  /** A time by which each of those profiles has, from `since`, played to its end or through one whole loop. */
  horizon(since: number): number {
    return this.timeline.horizon(since);
  }

  /**
   * Ends the activities that are due by `now`, in order of time and then of start, and plays the profiles up to it.
   * An activity that ends at the instant of a change is not affected by it.
   */
  advance(now: number): void {
    for (;;) {
      const end = this.solve();
      const change = this.timeline.nextTime;
      const time = Math.min(end, change);
      if (time > now || time === Infinity) break;
      this.clock = time;
      if (end === time) this.allocation.finishNext();
      if (change === time) this.timeline.playNext();
      // What the listeners start at this instant shares one solve with these ends.
      if (time === now) return;
    }
    if (now > this.clock && now < Infinity) this.clock = now;
  }

  private refresh(path: Path): void {
    for (const resource of path.resources) this.conditions.refresh(resource);
  }

  private start(path: Path, amount: number, now: number, listener: ActivityListener): Flow {
    invariant(amount >= 0, "an amount is 0 or more");
    this.moveTo(now);
    const flow = new Flow(this.started++, amount > 0 ? path : FREE_PATH, amount, now, listener);
    this.allocation.start(flow);
    return flow;
  }

  private moveTo(now: number): void {
    if (now === this.clock) return;
    invariant(now > this.clock, "time never goes back");
    invariant(this.solve() >= now, "no end is skipped");
    invariant(this.timeline.nextTime >= now, "no change is skipped");
    this.clock = now;
  }

  /** Brings every rate up to date, and returns the earliest end. */
  private solve(): number {
    if (this.allocation.dirty) this.allocation.solve(this.clock);
    return this.allocation.nextEnd;
  }
}
