import { GrasError, type Node } from "#core/public";
import type { World, WorldOptions } from "./api.js";
import { checkAlgorithms, checkOptions, invalid } from "./arguments.js";
import { Communicator } from "./communicator.js";
import { Group } from "./matching/group.js";
import { Progress } from "./matching/progress.js";
import { findRanks, type Member } from "./transport/roster.js";

const joined = new WeakSet<Node>();

/** Makes this process a rank. The ranks are the deployment's entries that have its role, in order. It waits for none. */
export async function joinWorld(node: Node, options?: WorldOptions): Promise<World> {
  if (!("deployment" in Object(node))) throw invalid("joinWorld", "the role's node", node);
  checkOptions(options, "joinWorld", ["algorithms"]);
  const algorithms = checkAlgorithms(options?.algorithms);
  const { members, rank } = findRanks(node);
  if (joined.has(node)) {
    throw new GrasError(
      "INVALID_ARGUMENT",
      "joinWorld: this process has joined already. Use world.split for another group.",
    );
  }
  joined.add(node);
  await node.listen((members[rank] as Member).port);
  const progress = new Progress(node, rank, members);
  node.defer(({ failed }) => progress.finish(failed));
  return new Communicator(progress, "", new Group(rank, members.length), algorithms);
}
