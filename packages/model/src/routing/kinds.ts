import { invalid, unsupported } from "../platform/faults.js";
import { matchKeyword, quote, suggest } from "../platform/spelling.js";
import { FullRouting } from "./full.js";
import type { Routing } from "./routing.js";

const KINDS = {
  Full: () => new FullRouting(),
} satisfies Record<string, () => Routing>;

const UNSUPPORTED_KINDS = [
  "Floyd",
  "Dijkstra",
  "DijkstraCache",
  "Cluster",
  "ClusterTorus",
  "ClusterFatTree",
  "ClusterDragonfly",
  "Vivaldi",
  "None",
  "RuleBased",
  "Wifi",
];

export type RoutingKind = keyof typeof KINDS;

export function toRoutingKind(word: string, subject: string): RoutingKind {
  const kinds = Object.keys(KINDS) as RoutingKind[];
  const kind = matchKeyword(word, kinds);
  if (kind) return kind;
  const refused = matchKeyword(word, UNSUPPORTED_KINDS);
  if (refused) throw unsupported(`${subject}: ${refused} routing`, `Use one of: ${kinds.join(", ")}.`);
  throw invalid(`${subject}: unknown routing ${quote(word)}. ${suggest(word, kinds)}`);
}

export function createRouting(kind: RoutingKind, subject: string): Routing {
  return KINDS[toRoutingKind(kind, subject)]();
}
