import type { NetworkModel } from "../config.js";
import type { Platform } from "../platform/platform.js";
import type { Host } from "../platform/resources.js";
import { Timeline } from "../profiles/timeline.js";
import type { Activity, ActivityListener } from "./activity.js";
import { Conditions, type EngineListener } from "./conditions.js";
import { Convoy } from "./convoy.js";
import { Flow } from "./flow.js";
import { type Group, Groups } from "./groups.js";
import { invariant } from "./invariant.js";
import type { Meter } from "./meter.js";
import { FREE_PATH, networkPath, type Path, presentLatency, presentPath, rateAlone } from "./path.js";
import { Solver } from "./solver.js";

/** Shares a platform's links and cores among one simulation's activities, and says when each ends. */
export class Engine {
  meter: Meter | undefined = undefined;
  private readonly platform: Platform;
  private readonly model: NetworkModel;
  private readonly timeline = new Timeline();
  private readonly conditions: Conditions;
  private readonly groups = new Groups();
  private readonly due: Flow[] = [];
  private solver: Solver | undefined = undefined;
  private started = 0;
  /** The instant of the changes that are not solved yet. */
  private clock = 0;

  constructor(platform: Platform, model: NetworkModel, listener?: EngineListener) {
    this.platform = platform;
    this.model = model;
    listener ??= { now: () => this.clock, hostSwitched: () => undefined, linkSwitched: () => undefined };
    this.conditions = new Conditions(model, this.groups, this.timeline, listener);
  }

  /** Resolves a route once, for any number of transfers. Throws `NO_ROUTE`. */
  path(from: Host, to: Host): Path {
    const route = this.platform.route(from, to);
    // A one-way route carries data all the same, with no acknowledgements to account for.
    const reverse =
      this.model.crossTraffic && route.links.length > 0 ? this.platform.findRoute(to, from)?.links : undefined;
    return networkPath(route, reverse ?? [], this.model, (link) => this.conditions.ofLink(link));
  }

  /** The seconds that the caller must wait before `transfer`. */
  delay(path: Path): number {
    return presentLatency(path) * this.model.latencyFactor;
  }

  transfer(path: Path, bytes: number, now: number, listener: ActivityListener): Activity {
    return this.start(presentPath(path, this.model), path.uses.length > 0 ? bytes : 0, now, listener);
  }

  compute(host: Host, flops: number, now: number, listener: ActivityListener): Activity {
    this.moveTo(now);
    return this.start(this.conditions.ofHost(host).path, flops, now, listener);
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
    return !path.varying || path.uses.every(({ resource }) => resource.on);
  }

  /** Stops an activity without telling its listener. Returns the bytes or flops left: 0 if it was over already. */
  cancel(activity: Activity, now: number): number {
    invariant(activity instanceof Flow, "an activity comes from the engine");
    if (!activity.group) return 0;
    this.moveTo(now);
    this.groups.remove(activity);
    this.meter?.ended(activity);
    return activity.leftAt(now);
  }

  /** When the next activity ends if nothing else changes, or Infinity. */
  nextEnd(now: number): number {
    this.moveTo(now);
    return this.solve();
  }

  /** The time of the next point in the profiles of the hosts and links asked about so far, or Infinity. */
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
      this.moveTo(time);
      if (end === time) this.finishAt(time);
      if (change === time) this.timeline.playNext();
      // What the listeners start at this instant shares one solve with these ends.
      if (time === now) return;
    }
    if (now > this.clock && now < Infinity) this.clock = now;
  }

  private start(path: Path, amount: number, now: number, listener: ActivityListener): Flow {
    invariant(amount >= 0, "an amount is 0 or more");
    this.moveTo(now);
    const flow = new Flow(this.started++, amount > 0 ? path : FREE_PATH, amount, now, listener);
    this.groups.add(flow);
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
    const { groups, clock } = this;
    for (let group = groups.takeDirty(); group; group = groups.takeDirty()) {
      let end = this.solveDirectly(group);
      if (end !== undefined) {
        // All its flows share a resource, so it is in one piece.
        group.frayed = false;
      } else if (group.frayed) {
        groups.split(group);
        continue;
      } else {
        (this.solver ??= new Solver()).solve(group, clock);
        end = Infinity;
        for (const flow of group.flows) if (flow.end < end) end = flow.end;
      }
      groups.byEnd.set(group, end);
      this.meter?.solved(group, clock);
    }
    this.meter?.reportIdle(clock);
    return groups.byEnd.peek()?.heapKey ?? Infinity;
  }

  /** Sets the rates if they have a closed form, and then returns the earliest end. */
  private solveDirectly(group: Group): number | undefined {
    const lone = group.flows.length === 1 ? group.flows[0] : undefined;
    if (!lone && group.convoy?.update(this.clock)) return group.convoy.nextEnd;
    group.disband();
    if (!lone) return (group.convoy = Convoy.form(group, this.clock))?.nextEnd;
    lone.setRate(rateAlone(lone.path), this.clock);
    return lone.end;
  }

  private finishAt(end: number): void {
    const { groups, due } = this;
    for (let group = groups.byEnd.peek(); group?.heapKey === end; group = groups.byEnd.peek()) {
      groups.byEnd.delete(group);
      if (group.convoy) group.convoy.takeDue(end, due);
      else for (const flow of group.flows) if (flow.end === end) due.push(flow);
    }
    if (due.length > 1) due.sort((a, b) => b.startOrder - a.startOrder);
    for (let flow = due.pop(); flow; flow = due.pop()) {
      groups.remove(flow);
      this.meter?.ended(flow);
      flow.listener.finished();
    }
  }
}
