import { type LinkRef, LinkRefError } from "../platform/links.js";
import type { ZoneBuilder } from "../platform/zone-builder.js";
import type { XmlElement } from "./element.js";

const YES_OR_NO = { YES: true, NO: false, TRUE: true, FALSE: false };
const DIRECTIONS = { UP: "up", DOWN: "down", NONE: undefined } as const;

export function readRoute(element: XmlElement, zone: ZoneBuilder): void {
  const { src, dst, symmetrical } = element.read({
    required: ["src", "dst"],
    optional: ["symmetrical"],
    children: ["link_ctn"],
  });
  const options = { symmetrical: element.keyword("symmetrical", symmetrical ?? "YES", YES_OR_NO) };
  withLinks(element, (links) => zone.route(src, dst, links, options));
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
