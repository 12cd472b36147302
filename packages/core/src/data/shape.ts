import { GrasError } from "../errors.js";
import { type Codec, MAX_DESCRIPTIONS, unwrap } from "./description.js";
import { isIdentifier } from "./show.js";

const MAX_FULL_SHAPE_LENGTH = 2 ** 22;

interface Vertex {
  readonly spell: (parts: readonly string[]) => string;
  parts: readonly Vertex[];
}

/** A name in a shape, which is all printable ASCII so that its length and hash are the same in every language. */
export function spellName(name: string): string {
  if (isIdentifier(name)) return name;
  const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `"${name.replace(/[^ -~]|["\\]/g, escape)}"`;
}

/** `root` and every description inside it. */
export function reachable(root: Codec): Set<Codec> {
  const found = new Set([root]);
  for (const codec of found) {
    for (const part of codec.parts?.() ?? []) found.add(part);
    if (found.size > MAX_DESCRIPTIONS) {
      throw new GrasError(
        "INVALID_ARGUMENT",
        `a description has over ${MAX_DESCRIPTIONS} parts. A recursive t.lazy must return a constant, not a new one.`,
      );
    }
  }
  return found;
}

/** The signature of a description. It does not depend on which parts are shared, or on where a recursion is tied. */
export function shapeOf(root: Codec): string {
  const labels = new Map<Vertex, string>();
  const spelled = new Map<Vertex, string>();
  const spell = (vertex: Vertex): string => {
    const known = labels.get(vertex) ?? spelled.get(vertex);
    if (known !== undefined) return known;
    const label = containsItself(vertex) ? `#${labels.size}` : undefined;
    if (label !== undefined) labels.set(vertex, label);
    const labelCount = labels.size;
    const text = vertex.spell(vertex.parts.map(spell));
    if (text.length > MAX_FULL_SHAPE_LENGTH) {
      throw new GrasError("INVALID_ARGUMENT", `a description's shape is over ${MAX_FULL_SHAPE_LENGTH} characters long`);
    }
    // Text that introduces a label reads differently the next time.
    if (labels.size === labelCount) spelled.set(vertex, text);
    return label === undefined ? text : `${label}=${text}`;
  };
  return spell(mergeEquals(graphOf(root)));
}

/** The descriptions that show in the shape, `root`'s first. */
function graphOf(root: Codec): [Vertex, ...Vertex[]] {
  reachable(root);
  const vertices = new Map<Codec, Vertex>();
  const vertexOf = (wrapped: Codec): Vertex => {
    const codec = unwrap(wrapped, "lazy", "transform");
    const vertex = vertices.get(codec) ?? { spell: codec.spell ?? (() => codec.kind), parts: [] };
    vertices.set(codec, vertex);
    return vertex;
  };
  const first = vertexOf(root);
  for (const [codec, vertex] of vertices) vertex.parts = (codec.parts?.() ?? []).map(vertexOf);
  return [first, ...[...vertices.values()].slice(1)];
}

/** Partition refinement: all vertices start as equal, and are told apart until nothing changes. Returns the first. */
function mergeEquals(vertices: readonly [Vertex, ...Vertex[]]): Vertex {
  let groups = new Map<Vertex, number>();
  let leaders = new Map<number, Vertex>();
  for (let count = -1; count !== leaders.size;) {
    count = leaders.size;
    const signatures = new Map<string, number>();
    const next = new Map<Vertex, number>();
    leaders = new Map();
    for (const vertex of vertices) {
      const signature = vertex.spell(vertex.parts.map((part) => `#${groups.get(part) ?? 0}`));
      const group = signatures.get(signature) ?? signatures.size;
      signatures.set(signature, group);
      next.set(vertex, group);
      if (!leaders.has(group)) leaders.set(group, vertex);
    }
    groups = next;
  }
  for (const vertex of vertices) vertex.parts = vertex.parts.map((part) => leaders.get(groups.get(part) ?? 0) ?? part);
  return vertices[0];
}

function containsItself(vertex: Vertex): boolean {
  const inside = new Set(vertex.parts);
  for (const part of inside) for (const next of part.parts) inside.add(next);
  return inside.has(vertex);
}
