import { type JsonValue, quote } from "#model";
import { BYTES, Draft, FLOPS } from "./draft.js";
import { JsonFields, textOf } from "./json-fields.js";
import { entriesOf } from "./wfformat.js";

const VERSION = "1";

/** A graph as `JSON.stringify` writes it. */
export function readPlain(root: JsonFields): Draft {
  const version = root.text("version") ?? VERSION;
  if (version !== VERSION) {
    throw root.require("version").place.fault(`version ${quote(version)} of a graph is unknown. Use version 1.`);
  }
  const draft = new Draft();
  for (const [id, task] of entriesOf(root.list("tasks"), "task", "id")) {
    draft.addTask({ id, flops: task.amount(FLOPS, "flops"), ...textsOf(task, "host", "name") }, task.place);
  }
  for (const value of root.list("edges")) {
    const edge = new JsonFields(value, "an edge");
    if (!edge.find("bytes")) edge.refuseMisspelt("bytes", "size");
    const size = edge.find("bytes") && { bytes: edge.amount(BYTES, "bytes") };
    draft.addEdge({ from: edge.name("from"), to: edge.name("to"), ...size, ...textsOf(edge, "name") }, edge.place);
  }
  return draft;
}

/** SimGrid's options, if the file gives any beside its graph. */
export function readConfig(root: JsonFields): Record<string, string> | undefined {
  const config = root.find("config");
  if (!config) return undefined;
  if (config.type !== "object") throw config.place.fault('"config" is not an object. Write it in { }.');
  const settingOf = (value: JsonValue, name: string): string =>
    value.type === "boolean" ? value.text : textOf(value, `the setting ${quote(name)}`);
  return Object.fromEntries([...config.fields].map(([name, value]) => [name, settingOf(value, name)]));
}

function textsOf(fields: JsonFields, ...keys: readonly string[]): Record<string, string> {
  return Object.fromEntries(keys.filter((key) => fields.find(key)).map((key) => [key, fields.name(key)]));
}
