// Pegasus's DAX. It has much that says nothing of time or data, so whatever is not named here is passed over.
import { closestWord } from "#core";
import { quote, type XmlElement } from "#model";
import { BYTES, readAmount, SECONDS } from "./draft.js";
import { type Job, noteSize, type Use, usesOf, type Workflow } from "./workflow.js";

/** The last two stand for a workflow inside this one. */
const JOBS = ["job", "dax", "dag"];

export function readDax(root: XmlElement): Workflow {
  if (nameOf(root) !== "adag") {
    throw root.fault(`the outermost element is <${root.tag}>, so this is no DAX. Give a file that starts with <adag>.`);
  }
  const workflow: Workflow = { jobs: [], dependencies: [], sizes: new Map() };
  for (const element of root.children) {
    const name = nameOf(element);
    if (JOBS.includes(name)) workflow.jobs.push(readJob(element, workflow));
    else if (name === "child") readChild(element, workflow);
    else if (name === "file") readSize(element, required(element, "name"), workflow);
    else refuseMisspelt(element, root, ["job", "child"]);
  }
  return workflow;
}

function readJob(job: XmlElement, workflow: Workflow): Job {
  const id = required(job, "id");
  const seconds = readAmount(valueOf(job, "runtime"), SECONDS, job, `job ${quote(id)}`, "runtime");
  const uses = childrenOf(job, "uses").flatMap((use): Use[] => {
    const file = attributeOf(use, "name") ?? required(use, "file");
    readSize(use, file, workflow);
    // Version 3 lists a job's program too, and gives it no link.
    const isProgram = attributeOf(use, "executable") === "true" || attributeOf(use, "type") === "executable";
    return usesOf(file, attributeOf(use, "link") ?? (isProgram ? "none" : undefined), use);
  });
  return { id, name: attributeOf(job, "name"), seconds, uses, place: job };
}

function readSize(element: XmlElement, file: string, workflow: Workflow): void {
  const size = valueOf(element, "size");
  if (size !== undefined) noteSize(workflow, file, readAmount(size, BYTES, element, `file ${quote(file)}`, "size"));
}

function readChild(child: XmlElement, { dependencies }: Workflow): void {
  const to = required(child, "ref");
  for (const parent of childrenOf(child, "parent")) {
    dependencies.push({ from: required(parent, "ref"), to, place: parent });
  }
}

function childrenOf(parent: XmlElement, name: string): XmlElement[] {
  for (const child of parent.children) if (nameOf(child) !== name) refuseMisspelt(child, parent, [name]);
  return parent.children.filter((child) => nameOf(child) === name);
}

/** To pass over such an element would lose a job or a dependency. */
function refuseMisspelt(element: XmlElement, parent: XmlElement, expected: readonly string[]): void {
  const name = nameOf(element);
  if (["job", "child", "parent", "uses"].includes(name)) {
    throw element.fault(
      `<${element.tag}> does not belong in <${parent.tag}>. Move it, or close the element before it.`,
    );
  }
  const meant = closestWord(name, expected);
  if (meant) throw element.fault(`<${element.tag}> is no element of a DAX. Did you mean <${meant}>?`);
}

/** Version 2 has an attribute where version 3 has a `<profile>` or `<metadata>` with that key. */
function valueOf(element: XmlElement, key: string): string | undefined {
  const hasKey = (child: XmlElement): boolean =>
    ["profile", "metadata"].includes(nameOf(child)) && attributeOf(child, "key") === key;
  return attributeOf(element, key) ?? element.children.find(hasKey)?.text;
}

function required(element: XmlElement, name: string): string {
  const value = attributeOf(element, name);
  if (value) return value;
  throw element.fault(`<${element.tag}> has no ${quote(name)}. Add ${name}="…".`);
}

function attributeOf(element: XmlElement, name: string): string | undefined {
  const [first, second] = element.attributes.filter(([written]) => written.toLowerCase() === name);
  if (second) throw element.fault(`<${element.tag}> gives ${quote(name)} twice. Keep one.`);
  return first?.[1].trim();
}

/** Without the prefix of its namespace. */
function nameOf({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}
