import type { Flow } from "./flow.js";
import type { Group } from "./groups.js";
import type { Resource } from "./resource.js";

/** Sets the max-min rates of a group if they have a closed form, and says whether they did. */
export function solveDirectly(group: Group, now: number): boolean {
  const { flows } = group;
  const lone = flows.length === 1 ? flows[0] : undefined;
  if (lone) {
    lone.setRate(rateAlone(lone), now);
    return true;
  }
  const level = commonLevel(group);
  if (level === undefined) return false;
  for (const flow of flows) flow.setRate(level / flow.path.penalty, now);
  return true;
}

function rateAlone({ path }: Flow): number {
  let rate = path.bound;
  for (const { resource, weight } of path.uses) rate = Math.min(rate, resource.capacity / weight);
  return rate;
}

/** The level of every flow, when the first limit they meet is one resource that they all share. */
function commonLevel({ flows, resources }: Group): number | undefined {
  let tightest: Resource | undefined;
  let level = Infinity;
  for (const resource of resources) {
    const { fillLevel } = resource;
    if (fillLevel < level) {
      level = fillLevel;
      tightest = resource;
    }
  }
  if (!tightest || tightest.fatpipe || tightest.flowCount < flows.length) return undefined;
  for (const { path } of flows) if (path.bound * path.penalty < level) return undefined;
  return level;
}
