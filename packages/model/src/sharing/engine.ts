import type { NetworkModel } from "../config.js";
import type { Platform } from "../platform/platform.js";
import type { Host, Link } from "../platform/resources.js";
import type { Activity, ActivityListener } from "./activity.js";
import { Flow } from "./flow.js";
import { Groups } from "./groups.js";
import { invariant } from "./invariant.js";
import { computePath, FREE_PATH, networkPath, type Path } from "./path.js";
import { Resource } from "./resource.js";
import { solveDirectly } from "./shortcuts.js";
import { Solver } from "./solver.js";

/** Shares a platform's links and cores among one simulation's activities, and says when each ends. */
export class Engine {
  private readonly platform: Platform;
  private readonly model: NetworkModel;
  private readonly links = new Map<Link, Resource>();
  private readonly hosts = new Map<Host, Path>();
  private readonly groups = new Groups();
  private readonly due: Flow[] = [];
  private solver: Solver | undefined = undefined;
  private started = 0;
  /** The instant of the changes that are not solved yet. */
  private clock = 0;

  constructor(platform: Platform, model: NetworkModel) {
    this.platform = platform;
    this.model = model;
  }

  /** Resolves a route once, for any number of transfers. Throws `NO_ROUTE`. */
  path(from: Host, to: Host): Path {
    const route = this.platform.route(from, to);
    // A one-way route carries data all the same, with no acknowledgements to account for.
    const reverse =
      this.model.crossTraffic && route.links.length > 0 ? this.platform.findRoute(to, from)?.links : undefined;
    return networkPath(route, reverse ?? [], this.model, (link) => this.resourceOf(link));
  }

  /** The seconds that the caller must wait before `transfer`. */
  delay(path: Path): number {
    return path.latency * this.model.latencyFactor;
  }

  transfer(path: Path, bytes: number, now: number, listener: ActivityListener): Activity {
    return this.start(path, path.uses.length > 0 ? bytes : 0, now, listener);
  }

  compute(host: Host, flops: number, now: number, listener: ActivityListener): Activity {
    let path = this.hosts.get(host);
    if (!path) {
      path = computePath(new Resource(host.speed * host.cores, false), host.speed);
      this.hosts.set(host, path);
    }
    return this.start(path, flops, now, listener);
  }

  /** Stops an activity without telling its listener. Returns the bytes or flops left: 0 if it was over already. */
  cancel(activity: Activity, now: number): number {
    invariant(activity instanceof Flow, "an activity comes from the engine");
    if (!activity.group) return 0;
    this.moveTo(now);
    this.groups.remove(activity);
    return activity.leftAt(now);
  }

  /** When the next activity ends if nothing else changes, or Infinity. */
  nextEnd(now: number): number {
    this.moveTo(now);
    return this.solve();
  }

  /** Ends the activities that are due by `now`, in order of time and then of start. */
  advance(now: number): void {
    for (let end = this.solve(); end <= now && end < Infinity; end = this.solve()) {
      this.moveTo(end);
      this.finishAt(end);
      // What the listeners start at this instant shares one solve with these ends.
      if (end === now) return;
    }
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
    this.clock = now;
  }

  /** Brings every rate up to date, and returns the earliest end. */
  private solve(): number {
    const { groups, clock } = this;
    for (let group = groups.takeDirty(); group; group = groups.takeDirty()) {
      if (solveDirectly(group, clock)) {
        // All its flows share a resource, so it is in one piece.
        group.frayed = false;
      } else if (group.frayed) {
        groups.split(group);
        continue;
      } else {
        (this.solver ??= new Solver()).solve(group, clock);
      }
      let end = Infinity;
      for (const flow of group.flows) if (flow.end < end) end = flow.end;
      groups.byEnd.set(group, end);
    }
    return groups.byEnd.peek()?.heapKey ?? Infinity;
  }

  private finishAt(end: number): void {
    const { groups, due } = this;
    for (let group = groups.byEnd.peek(); group?.heapKey === end; group = groups.byEnd.peek()) {
      groups.byEnd.delete(group);
      for (const flow of group.flows) if (flow.end === end) due.push(flow);
    }
    if (due.length > 1) due.sort((a, b) => b.startOrder - a.startOrder);
    for (let flow = due.pop(); flow; flow = due.pop()) {
      groups.remove(flow);
      flow.listener.finished();
    }
  }

  private resourceOf(link: Link): Resource {
    let resource = this.links.get(link);
    if (!resource) {
      resource = new Resource(link.bandwidth, link.fatpipe);
      this.links.set(link, resource);
    }
    return resource;
  }
}
