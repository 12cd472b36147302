import sax from "sax";
import { MAX_FILE_ITEMS, MAX_NESTING } from "../validation/limits.js";
import { XmlElement } from "./element.js";
import { feed } from "./xml-feed.js";
import { Place, type SourceFile } from "./source.js";

const REMEDIES: readonly (readonly [fault: RegExp, remedy: string])[] = [
  [/entity/i, `Write "&" as "&amp;", and other characters as themselves: custom entities are not expanded.`],
  [/attribute/i, `Write each attribute as name="value", in straight quotes.`],
];

/**
 * The root element. The parser never reads a DTD, and knows only XML's five entities.
 * @param opening How such a file starts.
 */
export function parseXml(text: string, file: SourceFile, opening = '<platform version="4.1">'): XmlElement {
  const parser = sax.parser(true, { strictEntities: true } as sax.SAXOptions);
  const tree = new Tree();
  const here = (): Place => new Place(file, parser.line + 1);

  parser.onopentagstart = ({ name }) => {
    // The parser is one character past the name, and that character may have been a line end.
    const element = new XmlElement(file, parser.column === 0 ? parser.line : parser.line + 1);
    element.tag = name;
    element.name = name.toLowerCase();
    tree.open(element);
  };
  parser.onattribute = ({ name, value }) => {
    // Reading a character makes V8 join the pieces of a long value, which take 30 times the room.
    value.charCodeAt(0);
    tree.current?.attributes.push([name, value]);
    // The parser silently drops an attribute that it has already seen on the tag.
    parser.tag.attributes = {};
  };
  parser.onclosetag = () => tree.close();
  parser.ontext = parser.oncdata = (content) => {
    if (tree.current && (tree.current.text || content.trim())) tree.current.text += content;
  };
  parser.onerror = ({ message }) => {
    const [cause = ""] = message.split("\n", 1);
    // SimGrid accepts this, and its own examples have it.
    if (cause === "No whitespace between attributes") parser.resume();
    // `feed` has a limit of its own.
    else if (cause.startsWith("Max buffer length exceeded")) parser.resume();
    else throw here().fault(explain(cause, tree.current, opening));
  };

  feed(parser, text, here);
  parser.close();
  if (!tree.root) throw new Place(file, 1).fault(`the file has no XML element. Start with ${opening}.`);
  return tree.root;
}

function explain(cause: string, open: XmlElement | undefined, opening: string): string {
  if (open && /close tag|closing tag|unclosed|unexpected end/i.test(cause)) {
    return `<${open.tag}> of line ${open.line} is not closed. End it with </${open.tag}> or "/>".`;
  }
  const remedy = /before first tag|outside of root/i.test(cause)
    ? `The file must be XML, with everything inside ${opening.replace(/ .*/, ">")}.`
    : (REMEDIES.find(([fault]) => fault.test(cause))?.[1] ?? "Check the tags and quotes up to this line.");
  return `malformed XML: ${cause.charAt(0).toLowerCase()}${cause.slice(1, 100).replace(/\.$/, "")}. ${remedy}`;
}

class Tree {
  root: XmlElement | undefined;
  readonly #open: XmlElement[] = [];
  #size = 0;

  get current(): XmlElement | undefined {
    return this.#open.at(-1);
  }

  open(element: XmlElement): void {
    if (this.#open.length === MAX_NESTING) {
      throw element.fault(`elements are nested more than ${MAX_NESTING} deep. Close them, or flatten the file.`);
    }
    if (++this.#size > MAX_FILE_ITEMS) {
      throw element.fault(`the file has more than ${MAX_FILE_ITEMS} elements. Make it smaller.`);
    }
    if (this.current) this.current.children.push(element);
    else if (this.root) throw element.fault(`<${element.tag}> comes after </${this.root.tag}>. Move it inside.`);
    else this.root = element;
    this.#open.push(element);
  }

  close(): void {
    this.#open.pop();
  }
}
