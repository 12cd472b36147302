import { quote } from "../platform/spelling.js";
import type { ZoneBuilder } from "../platform/zone-builder.js";
import { type RoutingKind, toRoutingKind } from "../routing/kinds.js";
import type { XmlElement } from "./element.js";
import { readHost, readLink, readRouter } from "./resource-xml.js";
import { readRoute } from "./route-xml.js";

/** Tells the builder what one element says. A fault that the builder finds gets the element's line. */
type Reader = (element: XmlElement, zone: ZoneBuilder) => void;

const DECLARATIONS = new Map<string, Reader>([
  ["host", readHost],
  ["router", readRouter],
  ["link", readLink],
]);

/** These name what the others declare, so they are read last, wherever they stand. */
const REFERENCES = new Map<string, Reader>([["route", readRoute]]);

/** These change no time. */
const IGNORED = ["prop", "storage", "storage_type"];

const UNSUPPORTED = [
  ...["zone", "as", "zoneroute", "asroute"],
  ...["bypassroute", "bypasszoneroute", "bypassasroute"],
  ...["cluster", "cabinet", "peer", "backbone", "host_link"],
  ...["trace", "trace_connect", "include"],
];

export function readZoneHeader(element: XmlElement): { name: string; routing: RoutingKind } {
  const { id, routing } = element.read({
    required: ["id", "routing"],
    children: [...DECLARATIONS.keys(), ...REFERENCES.keys(), ...IGNORED, ...UNSUPPORTED],
  });
  return { name: id, routing: toRoutingKind(routing, `zone ${quote(id)}`) };
}

export function readZoneContent(element: XmlElement, zone: ZoneBuilder): void {
  const refused = element.children.find((child) => UNSUPPORTED.includes(child.name));
  if (refused) {
    throw refused.unsupported(`<${refused.tag}> in a zone`, "Describe the platform with hosts, links and routes.");
  }
  for (const readers of [DECLARATIONS, REFERENCES]) {
    for (const child of element.children) child.blame(() => readers.get(child.name)?.(child, zone));
  }
}
