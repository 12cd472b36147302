import type { Role } from "../api/app.js";
import type { Node } from "../api/node.js";

export type Cleanup = Parameters<Node["defer"]>[0];

/** Few processes have any, and a field would make every other one larger. */
const cleanups = new WeakMap<Node, Cleanup[]>();

export function defer(node: Node, cleanup: Cleanup): void {
  const list = cleanups.get(node);
  if (list === undefined) cleanups.set(node, [cleanup]);
  else list.push(cleanup);
}

export function hasCleanups(node: Node): boolean {
  return cleanups.has(node);
}

/** Runs them all, newest first, and then rejects with the first failure: the role's, or else a cleanup's. */
export async function cleanUp(node: Node, failure?: { readonly error: unknown }): Promise<void> {
  for (let cleanup; (cleanup = cleanups.get(node)?.pop()) !== undefined;) {
    try {
      await cleanup({ failed: failure !== undefined });
    } catch (error) {
      failure ??= { error };
    }
  }
  cleanups.delete(node);
  if (failure !== undefined) throw failure.error;
}

/** Runs a role and then its cleanups, for a caller that must know how both ended before any connection closes. */
export async function runWithCleanups<Result>(role: Role<Result>, node: Node, args: string[]): Promise<Result> {
  let result;
  try {
    result = await role(node, args);
  } catch (error) {
    if (hasCleanups(node)) await cleanUp(node, { error });
    throw error;
  }
  if (hasCleanups(node)) await cleanUp(node);
  return result;
}
