import type { Convoy } from "./convoy.js";
import type { Flow } from "./flow.js";
import { Heap, NOT_IN_HEAP } from "./heap.js";
import { invariant } from "./invariant.js";
import type { Path } from "./path.js";
import type { Resource } from "./resource.js";

/** How many emptied groups are kept, so that a lone flow allocates no arrays. */
const MAX_SPARE_GROUPS = 1024;

/** Flows that are solved together, and the resources they use. No resource is in two groups. */
export class Group {
  readonly flows: Flow[] = [];
  readonly resources: Resource[] = [];
  /** Its rates are out of date. */
  dirty = false;
  /** A flow has left, so the rest may no longer be connected. */
  frayed = false;
  /** The earliest end among its flows. */
  heapKey = Infinity;
  heapSlot = NOT_IN_HEAP;
  convoy: Convoy | undefined = undefined;

  disband(): void {
    this.convoy?.disband();
    this.convoy = undefined;
  }
}

/**
 * Keeps connected flows together. Groups merge as soon as a flow joins them, but split only on request: looking for
 * the pieces costs more than solving a congested group does.
 */
export class Groups {
  /** One entry a group, since a solve moves the ends of all its flows at once. */
  readonly byEnd = new Heap<Group>();
  private readonly dirty: Group[] = [];
  private readonly spare: Group[] = [];

  add(flow: Flow): void {
    const { uses, penalty } = flow.path;
    let group: Group | undefined;
    for (const { resource } of uses) {
      if (resource.group && resource.group !== group) {
        group = group ? this.merge(group, resource.group) : resource.group;
      }
    }
    group ??= this.spare.pop() ?? new Group();
    enrol(group, group.flows, flow);
    group.convoy?.expect(flow);
    for (const { resource, weight } of uses) {
      if (!resource.group) enrol(group, group.resources, resource);
      resource.addFlow(weight / penalty);
    }
    this.markDirty(group);
  }

  remove(flow: Flow): void {
    const { group, path } = flow;
    invariant(group !== undefined, "a flow ends once");
    flow.convoy?.release(flow);
    flow.group = undefined;
    withdraw(group.flows, flow);
    for (const { resource, weight } of path.uses) {
      resource.removeFlow(weight / path.penalty);
      if (resource.flowCount === 0) withdraw(group.resources, resource);
    }
    if (group.flows.length === 0) {
      this.retire(group);
    } else {
      group.frayed = true;
      this.markDirty(group);
    }
  }

  /** Gives new paths to the flows on a resource that has changed, and has them solved again. */
  reshape(resource: Resource, pathAfter: (before: Path) => Path): void {
    const users = resource.group?.flows.filter(({ path }) => path.uses.some((use) => use.resource === resource));
    for (const flow of users ?? []) {
      this.remove(flow);
      flow.path = pathAfter(flow.path);
      this.add(flow);
    }
  }

  /** Replaces a group by its connected pieces, each of them dirty. */
  split(group: Group): void {
    const flows = group.flows.splice(0);
    for (let resource = group.resources.pop(); resource; resource = group.resources.pop()) resource.clear();
    this.retire(group);
    for (const flow of flows) this.add(flow);
  }

  takeDirty(): Group | undefined {
    for (let group = this.dirty.pop(); group; group = this.dirty.pop()) {
      group.dirty = false;
      if (group.flows.length > 0) return group;
    }
    return undefined;
  }

  private markDirty(group: Group): void {
    if (group.dirty) return;
    group.dirty = true;
    this.dirty.push(group);
  }

  private merge(into: Group, from: Group): Group {
    if (into.flows.length < from.flows.length) return this.merge(from, into);
    for (let flow = from.flows.pop(); flow; flow = from.flows.pop()) {
      enrol(into, into.flows, flow);
      into.convoy?.expect(flow);
    }
    for (let resource = from.resources.pop(); resource; resource = from.resources.pop()) {
      enrol(into, into.resources, resource);
    }
    into.frayed ||= from.frayed;
    this.retire(from);
    return into;
  }

  private retire(group: Group): void {
    invariant(group.resources.length === 0, "a group with no flows holds no resource");
    group.frayed = false;
    group.disband();
    this.byEnd.delete(group);
    if (this.spare.length < MAX_SPARE_GROUPS) this.spare.push(group);
  }
}

function enrol<T extends Flow | Resource>(group: Group, members: T[], member: T): void {
  member.group = group;
  member.groupSlot = members.push(member) - 1;
}

function withdraw<T extends Flow | Resource>(members: T[], member: T): void {
  const last = members.pop() as T;
  if (last === member) return;
  members[member.groupSlot] = last;
  last.groupSlot = member.groupSlot;
}
