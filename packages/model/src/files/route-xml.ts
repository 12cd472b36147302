import { type LinkRef, LinkRefError } from "../platform/links.js";
import type { RouteOptions } from "../platform/routes.js";
import type { ZoneBuilder } from "../platform/zone-builder.js";
import type { XmlElement } from "./element.js";

const ANY_ROUTE = { optional: ["symmetrical"], children: ["link_ctn"] } as const;
const YES_OR_NO = { YES: true, NO: false, TRUE: true, FALSE: false };
const DIRECTIONS = { UP: "up", DOWN: "down", NONE: undefined } as const;

export function readRoute(element: XmlElement, zone: ZoneBuilder, kind: "route" | "bypassRoute"): void {
  const { src, dst, symmetrical } = element.read({ required: ["src", "dst"], ...ANY_ROUTE });
  const options = readOptions(element, symmetrical);
  withLinks(element, (links) => zone[kind](src, dst, links, options));
}

export function readZoneRoute(element: XmlElement, zone: ZoneBuilder, kind: "zoneRoute" | "bypassZoneRoute"): void {
  const { src, dst, gw_src, gw_dst, symmetrical } = element.read({
    required: ["src", "dst", "gw_src", "gw_dst"],
    ...ANY_ROUTE,
  });
  const options = { ...readOptions(element, symmetrical), gateways: [gw_src, gw_dst] as const };
  withLinks(element, (links) => zone[kind](src, dst, links, options));
}

function readOptions(element: XmlElement, symmetrical: string | undefined): RouteOptions {
  return symmetrical === undefined ? {} : { symmetrical: element.keyword("symmetrical", symmetrical, YES_OR_NO) };
}

/** Hands an element's `<link_ctn>` children to `declare`. A fault in one of them gets that child's line. */
export function withLinks(element: XmlElement, declare: (links: LinkRef[]) => unknown): void {
  try {
    declare(element.children.map(readLinkRef));
  } catch (error) {
    throw error instanceof LinkRefError ? (element.children[error.index] ?? element).locate(error) : error;
  }
}

function readLinkRef(element: XmlElement): LinkRef {
  const { id, direction: word } = element.read({ required: ["id"], optional: ["direction"] });
  const direction = word === undefined ? undefined : element.keyword("direction", word, DIRECTIONS);
  return direction ? { link: id, direction } : id;
}
