import { createRequire } from "node:module";
import type { SyntaxNode } from "@lezer/common";
import type { LRParser } from "@lezer/lr";
import type * as LangDot from "@viz-js/lang-dot";
import { MAX_NESTING, Place, quote, type SourceFile } from "#model";

export type { SyntaxNode };

/** A DOT file as a tree. The grammar is that of Viz.js, whose LR parser follows Graphviz's and does not recurse. */
export class DotSyntax {
  readonly root: SyntaxNode;
  readonly #lineStarts = [0];

  constructor(
    private readonly text: string,
    private readonly file: SourceFile,
  ) {
    for (let at = 0; (at = text.indexOf("\n", at) + 1) > 0;) this.#lineStarts.push(at);
    // Loaded only for DOT, and with no wait, so that a simulated process can read a graph too.
    const { dot } = createRequire(import.meta.url)("@viz-js/lang-dot") as typeof LangDot;
    const parser = (dot().language.parser as LRParser).configure({ strict: true });
    try {
      this.root = parser.parse(asGraphvizWants(text)).topNode;
    } catch (error) {
      const at = error instanceof SyntaxError ? /^No parse at (\d+)/.exec(error.message)?.[1] : undefined;
      throw at === undefined ? error : this.#malformed(Number(at));
    }
  }

  childrenOf(node: SyntaxNode): SyntaxNode[] {
    const children = [];
    for (let child = node.firstChild; child; child = child.nextSibling) {
      if (!child.type.isSkipped) children.push(child);
    }
    return children;
  }

  /** The text of the identifier that the node holds. */
  idIn(holder: SyntaxNode): string {
    const node = this.childrenOf(holder).find(({ name }) => name !== "subgraph");
    return node ? this.#id(node) : "";
  }

  placeOf(position: number): Place {
    let [low, high] = [0, this.#lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((this.#lineStarts[middle] as number) <= position) low = middle;
      else high = middle;
    }
    return new Place(this.file, low + 1);
  }

  tooDeep(position: number): Error {
    return this.placeOf(position).fault(
      `braces are nested more than ${MAX_NESTING} deep. Close them, or flatten the file.`,
    );
  }

  #id(node: SyntaxNode): string {
    const { name, from, to } = node;
    const text = this.text.slice(from, to);
    if (name === "ConcatString") return this.childrenOf(node).reduce((all, part) => all + this.#id(part), "");
    if (name === "HTMLString") return text.slice(1, -1);
    if (name === "String")
      return text.slice(1, -1).replace(/\\(.)/gs, (whole, next: string) => ESCAPES.get(next) ?? whole);
    // Graphviz would make two nodes of task-1 or of 2b.
    if (name === "Number" && /[\p{L}\d_.]/u.test(this.text.charAt(from - 1) + this.text.charAt(to))) {
      throw this.placeOf(from).fault(
        `the number ${text} runs into the text beside it. Put the whole name in double quotes.`,
      );
    }
    return text;
  }

  #malformed(position: number): Error {
    let depth = 0;
    for (let at = 0; at < position; at++) depth += Number(this.text[at] === "{") - Number(this.text[at] === "}");
    if (depth > MAX_NESTING) return this.tooDeep(position);
    const rest = /\S[^\n]{0,20}/.exec(this.text.slice(position));
    const place = this.placeOf(rest ? position + rest.index : this.text.trimEnd().length);
    return place.fault(
      `malformed DOT at ${rest ? quote(rest[0]) : "the end of the file"}. ` +
        "Check the brackets, and put names and values that are not plain words in straight double quotes.",
    );
  }
}

const ESCAPES = new Map([
  ['"', '"'],
  ["\n", ""],
]);

/**
 * Hides what people write and the grammar lacks: size=2e9, a no-break space, and a semicolon after the last brace.
 * Nothing moves, and all values are read from the text as it was.
 */
function asGraphvizWants(text: string): string {
  return text
    .replaceAll("\u00a0", " ")
    .replace(/=\s*-?[\d.]+e[+-]?\d/gi, (start) => start.replace(/e[+-]?/i, (mark) => "0".repeat(mark.length)))
    .replace(/\}\s*;/g, (end) => end.replace(";", " "));
}
