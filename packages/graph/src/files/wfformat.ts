// WfCommons' WfFormat. Its versions differ in where things are, so the layout tells them apart.
import { type JsonValue, quote } from "#model";
import { BYTES, SECONDS } from "./draft.js";
import { JsonFields, textOf } from "./json-fields.js";
import { noteSize, type Use, usesOf, type Workflow } from "./workflow.js";

type Keys = readonly [key: string, other: string];
type Entry = readonly [id: string, fields: JsonFields];

export function readWfFormat(root: JsonFields): Workflow {
  const version = root.text("schemaVersion");
  if (version !== undefined && !/^1(\.[0-5](\.\d+)?)?$/.test(version)) {
    throw root.require("schemaVersion").place.fault(`WfFormat ${quote(version)} is unknown. Use version 1.0 to 1.5.`);
  }
  const body = root.object("workflow");
  const workflow: Workflow = { jobs: [], dependencies: [], sizes: new Map() };
  readDependencies(
    body.find("specification") ? readSpecified(body, workflow) : readInline(body, workflow, version),
    workflow,
  );
  return workflow;
}

/** Up to 1.4, a task holds its own runtime and files. */
function readInline(body: JsonFields, workflow: Workflow, version = "1.4"): Entry[] {
  // Files that were converted from one version to the next have either name.
  const [runtime, size]: [Keys, Keys] =
    version < "1.4"
      ? [
          ["runtime", "runtimeInSeconds"],
          ["size", "sizeInBytes"],
        ]
      : [
          ["runtimeInSeconds", "runtime"],
          ["sizeInBytes", "size"],
        ];
  const tasks = entriesOf(body.list(body.find("jobs") ? "jobs" : "tasks"), "task", "name");
  for (const [id, task] of tasks) {
    const uses = entriesOf(task.list("files"), "file", "name").flatMap(([name, file]): Use[] => {
      if (file.find(...size)) noteSize(workflow, name, file.amount(BYTES, ...size));
      return usesOf(name, file.text("link"), file.place);
    });
    const seconds = task.amount(SECONDS, ...runtime);
    workflow.jobs.push({ id, name: task.text("category"), seconds, uses, place: task.place });
  }
  return tasks;
}

/** In 1.5, the files and the runtimes are lists of their own. */
function readSpecified(body: JsonFields, workflow: Workflow): Entry[] {
  const specification = body.object("specification");
  for (const [id, file] of entriesOf(specification.list("files"), "file", "id")) {
    noteSize(workflow, id, file.amount(BYTES, "sizeInBytes"));
  }
  const runs = new Map<string, JsonFields>();
  for (const [id, run] of entriesOf(body.object("execution").list("tasks"), "task", "id")) {
    if (runs.has(id)) throw run.place.fault(`the execution has two tasks with the id ${quote(id)}. Keep one.`);
    runs.set(id, run);
  }
  const tasks = entriesOf(specification.list("tasks"), "task", "id");
  for (const [id, task] of tasks) {
    const run = runs.get(id);
    if (!run) throw task.place.fault(`task ${quote(id)} has no runtime. Add it to workflow.execution.tasks.`);
    const uses = (["input", "output"] as const).flatMap((link) =>
      task.list(`${link}Files`).map((value): Use => {
        const file = textOf(value, `a file of task ${quote(id)}`);
        if (workflow.sizes.has(file)) return { file, link, place: value.place };
        throw value.place.fault(
          `task ${quote(id)} names the unknown file ${quote(file)}. Add it to the list of files.`,
        );
      }),
    );
    const seconds = run.amount(SECONDS, "runtimeInSeconds");
    const name = task.text("name");
    const program = run.find("command")?.type === "object" ? run.object("command").text("program") : undefined;
    // Some files repeat the id as the name, and some have a whole script as the program.
    const kind = name === id && program !== undefined && /^[\w.-]{1,64}$/.test(program) ? program : name;
    workflow.jobs.push({ id, name: kind, seconds, uses, place: task.place });
  }
  return tasks;
}

/** `children` says again what `parents` does, so it is read only from a file that has no parents. */
function readDependencies(tasks: readonly Entry[], { dependencies }: Workflow): void {
  for (const key of ["parents", "children"]) {
    for (const [id, task] of tasks) {
      for (const value of task.list(key)) {
        const other = textOf(value, `one of the ${key} of task ${quote(id)}`);
        const [from, to] = key === "parents" ? [other, id] : [id, other];
        dependencies.push({ from, to, place: value.place });
      }
    }
    if (dependencies.length > 0) return;
  }
}

export function entriesOf(values: readonly JsonValue[], kind: string, key: string): Entry[] {
  return values.map((value) => {
    const fields = new JsonFields(value, `a ${kind}`);
    const id = fields.name(key);
    fields.subject = `${kind} ${quote(id)}`;
    return [id, fields];
  });
}
