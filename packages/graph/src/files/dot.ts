import { MAX_NESTING, type Place, quote, type SourceFile } from "#model";
import type { Edge } from "../graph/graph.js";
import { DotSyntax, type SyntaxNode } from "./dot-syntax.js";
import { BYTES, Draft, FLOPS, readAmount } from "./draft.js";

/** The value of a `size`, which is the only attribute that counts. */
interface Size {
  readonly text: string;
  readonly place: Place;
}

/** The graph or a subgraph. */
class Scope {
  readonly members = new Set<string>();
  readonly subgraphs = new Map<string, Scope>();
  readonly defaults: { node?: Size; edge?: Size } = {};
  readonly depth: number;

  constructor(readonly parent?: Scope) {
    this.depth = (parent?.depth ?? 0) + 1;
  }

  defaultOf(kind: "node" | "edge"): Size | undefined {
    return this.defaults[kind] ?? this.parent?.defaultOf(kind);
  }

  add(id: string): void {
    this.members.add(id);
    if (this.depth > 2) this.parent?.add(id);
  }
}

/** A node is a task and an edge an edge. Their `size` is in flops and in bytes. */
export function readDot(text: string, file: SourceFile): Draft {
  return new DotReader(new DotSyntax(text, file)).draft;
}

class DotReader {
  readonly draft = new Draft();
  readonly #tasks = new Map<string, number>();
  /** Only of a strict graph, in which an edge that is written again is the same edge. */
  readonly #edges: Map<string, number> | undefined;

  constructor(private readonly syntax: DotSyntax) {
    const [header, body] = syntax.childrenOf(syntax.root) as [SyntaxNode, SyntaxNode];
    if (header.getChild("Graphtype")?.getChild("graph")) {
      throw syntax.placeOf(header.from).fault('the graph has no directions. Write "digraph", and "->" for its edges.');
    }
    if (header.getChild("strict")) this.#edges = new Map();
    this.#readBody(body, new Scope());
  }

  #readBody(body: SyntaxNode, scope: Scope): void {
    if (scope.depth > MAX_NESTING) throw this.syntax.tooDeep(body.from);
    for (const statement of this.syntax.childrenOf(body)) {
      const parts = this.syntax.childrenOf(statement);
      const [first] = parts;
      if (!first) continue;
      const size = this.#sizeIn(parts);
      if (statement.name === "EdgeStatement") this.#readEdges(parts, size, scope);
      else if (statement.name === "SimpleStatement") {
        const ids = this.#readNodes(first, scope);
        if (size && first.name !== "Subgraph") for (const id of ids) this.#resize(id, size);
      } else if (size && (first.name === "node" || first.name === "edge")) scope.defaults[first.name] = size;
    }
  }

  #readEdges(parts: readonly SyntaxNode[], size: Size | undefined, scope: Scope): void {
    let sources: readonly string[] = [];
    for (const part of parts) {
      const place = this.syntax.placeOf(part.from);
      if (part.name === "Edgeop" && part.getChild("--")) throw place.fault('"--" has no direction. Write "->".');
      if (part.name === "Edgeop" || part.name === "Attributes") continue;
      const targets = [...this.#readNodes(part, scope)];
      for (const from of sources) for (const to of targets) this.#addEdge(from, to, size, scope, place);
      sources = targets;
    }
  }

  /** Reads a node, a list of nodes or a subgraph, and returns the ids in it. */
  #readNodes(node: SyntaxNode, scope: Scope): Iterable<string> {
    if (node.name === "Subgraph") {
      const header = node.getChild("SubgraphHeader");
      const name = header ? this.syntax.idIn(header) : "";
      const inner = scope.subgraphs.get(name) ?? new Scope(scope);
      if (name !== "") scope.subgraphs.set(name, inner);
      this.#readBody(node.getChild("Body") as SyntaxNode, inner);
      return inner.members;
    }
    return (node.name === "NodeList" ? node.getChildren("Node") : [node]).map((each) => {
      const id = this.syntax.idIn(each);
      if (!this.#tasks.has(id)) {
        const task = { id, flops: flopsOf(id, scope.defaultOf("node")) };
        this.#tasks.set(id, this.draft.addTask(task, this.syntax.placeOf(each.from)));
      }
      if (scope.parent) scope.add(id);
      return id;
    });
  }

  #resize(id: string, size: Size): void {
    this.draft.tasks[this.#tasks.get(id) as number] = { id, flops: flopsOf(id, size) };
  }

  #addEdge(from: string, to: string, size: Size | undefined, scope: Scope, place: Place): void {
    const key = this.#edges ? JSON.stringify([from, to]) : "";
    const known = this.#edges?.get(key);
    if (known === undefined) {
      const index = this.draft.addEdge(edgeOf(from, to, size ?? scope.defaultOf("edge")), place);
      this.#edges?.set(key, index);
    } else if (size) this.draft.edges[known] = edgeOf(from, to, size);
  }

  #sizeIn(parts: readonly SyntaxNode[]): Size | undefined {
    let size;
    for (const attribute of parts.flatMap((part) =>
      part.name === "Attributes" ? part.getChildren("Attribute") : [],
    )) {
      const [name, value] = this.syntax.childrenOf(attribute) as [SyntaxNode, SyntaxNode];
      if (this.syntax.idIn(name).trim().toLowerCase() !== "size") continue;
      size = { text: this.syntax.idIn(value).trim(), place: this.syntax.placeOf(value.from) };
    }
    return size;
  }
}

function flopsOf(id: string, size: Size | undefined): number {
  return size?.text ? readAmount(size.text, FLOPS, size.place, `node ${quote(id)}`, "size") : 0;
}

/** As in SimGrid, one whose size is missing, 0 or negative is a pure dependency. */
function edgeOf(from: string, to: string, size: Size | undefined): Edge {
  if (!size?.text || Number(size.text) < 0) return { from, to };
  const bytes = readAmount(size.text, BYTES, size.place, `the edge from ${quote(from)} to ${quote(to)}`, "size");
  return bytes > 0 ? { from, to, bytes } : { from, to };
}
