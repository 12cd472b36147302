import type { Flow } from "./flow.js";
import type { Group } from "./groups.js";
import { Heap } from "./heap.js";
import type { Resource } from "./resource.js";

/** A flow that is this much shorter than the way gone would lose too many digits in their sum. */
const MAX_DISTANCE_OVER_SPAN = 1e6;

/**
 * The flows of a group, while the first limit that they meet is one resource that they all share. Each then runs at
 * `level / penalty`, so they end in an order that no change of level alters. One `distance`, the level summed over
 * time, stands for the progress of all, and a flow starts or ends in O(log n) where a solve would touch every flow.
 */
export class Convoy {
  level = 0;
  private distance = 0;
  private since: number;
  /** Keyed by the distance at which each ends. */
  private readonly members = new Heap<Flow>();
  /** Those that have joined the group since the last update. */
  private readonly newcomers: Flow[];
  /** No bound and no other resource holds a flow back below this level. Flows that end may have raised the true one. */
  private headroom = Infinity;

  private constructor(
    private readonly group: Group,
    private readonly bottleneck: Resource,
    now: number,
  ) {
    this.since = now;
    this.newcomers = group.flows.slice();
  }

  static form(group: Group, now: number): Convoy | undefined {
    let tightest: Resource | undefined;
    for (const resource of group.resources) {
      if (resource.fillLevel < (tightest?.fillLevel ?? Infinity)) tightest = resource;
    }
    if (!tightest || tightest.fatpipe || tightest.flowCount < group.flows.length) return undefined;
    const convoy = new Convoy(group, tightest, now);
    return convoy.update(now) ? convoy : undefined;
  }

  get nextEnd(): number {
    const first = this.members.peek();
    return first ? this.endOf(first) : Infinity;
  }

  expect(flow: Flow): void {
    this.newcomers.push(flow);
  }

  /** Follows the group's changes. If it returns false it has changed no rate, and must be disbanded. */
  update(now: number): boolean {
    const { group, bottleneck, newcomers } = this;
    if (bottleneck.group !== group || bottleneck.flowCount < group.flows.length) return false;
    const level = bottleneck.fillLevel;
    const distance = this.distance + this.level * (now - this.since);
    for (const flow of newcomers) {
      if (distance > MAX_DISTANCE_OVER_SPAN * spanOf(flow, now)) return false;
      this.headroom = Math.min(this.headroom, this.headroomOf(flow));
    }
    if (level > this.headroom) {
      this.headroom = group.flows.reduce((least, flow) => Math.min(least, this.headroomOf(flow)), Infinity);
      if (level > this.headroom) return false;
    }

    this.level = level;
    this.distance = distance;
    this.since = now;
    for (let flow = newcomers.pop(); flow; flow = newcomers.pop()) {
      if (flow.group !== group || flow.convoy) continue;
      this.members.set(flow, distance + spanOf(flow, now));
      flow.convoy = this;
    }
    return true;
  }

  /** Moves the flows that end at `end`, which is `nextEnd`, to `due`. */
  takeDue(end: number, due: Flow[]): void {
    for (let flow = this.members.peek(); flow && this.endOf(flow) === end; flow = this.members.peek()) {
      this.release(flow);
      due.push(flow);
    }
  }

  /** The flow keeps count of its own progress again. */
  release(flow: Flow): void {
    const { efficiency, penalty } = flow.path;
    const left = (Math.max(0, flow.heapKey - this.distance) * efficiency) / penalty;
    flow.goAlone(left, this.since, this.level / penalty, this.endOf(flow));
    this.members.delete(flow);
  }

  disband(): void {
    for (let flow = this.members.last(); flow; flow = this.members.last()) this.release(flow);
  }

  private endOf({ heapKey }: Flow): number {
    return heapKey <= this.distance ? this.since : this.since + (heapKey - this.distance) / this.level;
  }

  private headroomOf({ path }: Flow): number {
    let level = path.bound * path.penalty;
    for (const { resource } of path.uses) {
      if (resource !== this.bottleneck && resource.fillLevel < level) level = resource.fillLevel;
    }
    return level;
  }
}

/** The distance that it has yet to go. */
function spanOf(flow: Flow, now: number): number {
  return (flow.leftAt(now) * flow.path.penalty) / flow.path.efficiency;
}
