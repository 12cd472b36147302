import { createHash } from "node:crypto";
import type { Graph } from "../graph/graph.js";

/** Tells two graphs apart by what their processes must agree on. */
export function digestOf({ tasks, edges }: Required<Graph>): string {
  const hash = createHash("sha256");
  for (const { id, outputs = {} } of tasks) hash.update(JSON.stringify([id, Object.keys(outputs)]));
  for (const { from, to, name } of edges) hash.update(JSON.stringify([from, to, name]));
  return hash.digest("base64url").slice(0, 16);
}
