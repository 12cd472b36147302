import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, parse, resolve } from "node:path";
import { type App, type DeploymentEntry, findRole, messageOf } from "#core";
import { loadEntries } from "../deployment.js";
import { BAD_INPUT, Failure } from "../failure.js";
import { findFiles, placeOf, readLimits } from "../inputs.js";
import { loadApp } from "../loader.js";
import type { CommonOptions } from "../options.js";
import type { RankOptions } from "../rank-flags.js";
import type { RecordFlags } from "../record-flags.js";
import { toQuantity } from "./disks.js";
import { nameServices, toLabel } from "./names.js";
import { findProject, isInside, pathFrom, type Project } from "./project.js";
import { checkPublication, type Publication, publishes } from "./publish.js";
import { planRecordings, type Recordings } from "./recordings.js";

export type Target = "compose" | "k8s";

export interface DeployOptions extends CommonOptions, RankOptions, RecordFlags {
  readonly deployment?: string;
  readonly out?: string;
  readonly name?: string;
  readonly image?: string;
  readonly disk?: string;
  readonly publish?: readonly Publication[];
  readonly openHttp?: readonly number[];
  readonly healthPort: number;
  readonly seed?: number;
  readonly maxProcesses: number;
  readonly force?: boolean;
}

export interface Container {
  readonly entry: DeploymentEntry;
  /** A DNS label that no other container of the deployment has. */
  readonly service: string;
}

/** What Compose's file and Kubernetes' are both made from. Its paths are absolute. */
export interface Plan {
  readonly name: string;
  readonly image: string;
  readonly project: Project;
  readonly app: string;
  readonly out: string;
  readonly dockerfile: string;
  /** Where the files go that the image needs and the project lacks. It is inside the project. */
  readonly cargo: string;
  readonly deployment: { readonly file: string; readonly isCopy: boolean };
  readonly containers: readonly Container[];
  /** Of each host's volume, as Kubernetes writes it. Undefined if they have none. */
  readonly diskSize: string | undefined;
  readonly recordings: Recordings | undefined;
  readonly silenceSeconds: number;
  readonly options: DeployOptions;
}

const MAX_NAME_CHARS = 20;
/** Linux starts no program with a longer argument. */
const MAX_ARGUMENT_BYTES = 128 * 1024 - 64;

export async function makePlan(path: string, options: DeployOptions): Promise<Plan> {
  const files = findFiles(path, options);
  const entries = await loadEntries(files, { roles: async () => Object.keys(await loadApp(realpathSync(files.app))) });
  if (entries.length > options.maxProcesses) {
    const problem = `${entries.length} entries would be more than ${options.maxProcesses} containers`;
    throw new Failure(BAD_INPUT, `${files.deployment}: ${problem}. Raise --max-processes.`);
  }
  const silenceSeconds = readLimits(options.limit).silence;
  const app = realpathSync(files.app);
  const project = findProject(app);
  const roles = await loadApp(app);
  for (const entry of entries) checkEntry(entry, roles);
  for (const publication of options.publish ?? []) checkPublication(publication, entries, options.healthPort);

  const name = options.name ?? nameAfter(app);
  const out = realPathToBe(resolve(options.out ?? project.root));
  // A Dockerfile gives a meaning to most punctuation in a path.
  const outServes = isInside(project.root, out) && /^[\w./-]+$/.test(pathFrom(project.root, out));
  const cargo = join(outServes ? out : project.root, "deploy");
  const source = files.ranks ? undefined : realpathSync(files.deployment);
  const isCopy =
    source === undefined || !isInside(project.root, source) || pathFrom(project.root, source).includes("node_modules/");
  return {
    ...{ name, project, app, out, cargo, silenceSeconds, options },
    diskSize: options.disk === undefined ? undefined : toQuantity(options.disk),
    recordings: await planRecordings(options),
    image: options.image ?? `gras-${name}:local`,
    dockerfile: join(out, "deploy", "Dockerfile"),
    deployment: { file: isCopy ? join(cargo, `${name}.deployment.json`) : source, isCopy },
    containers: nameServices(entries),
  };
}

export function publicationsOf({ options }: Plan, { entry }: Container): Publication[] {
  return (options.publish ?? []).filter((publication) => publishes(publication, entry));
}

function nameAfter(app: string): string {
  const folder = dirname(app);
  const names = [parse(app).name, basename(folder), basename(dirname(folder))];
  const telling = names.find((name) => !["app", "index", "main", "src", "dist"].includes(name));
  return toLabel(telling ?? "", "app", MAX_NAME_CHARS);
}

function realPathToBe(path: string): string {
  return existsSync(path) || path === dirname(path)
    ? realpathSync(path)
    : join(realPathToBe(dirname(path)), basename(path));
}

/** Refuses now what would only fail, or arrive changed, once the container starts. */
function checkEntry(entry: DeploymentEntry, roles: App): void {
  const refuse = (problem: string): never => {
    throw new Failure(BAD_INPUT, placeOf(entry) + problem);
  };
  try {
    findRole(roles, entry.role);
  } catch (error) {
    refuse(messageOf(error));
  }
  const props = Object.entries(entry.props);
  for (const [name] of props) {
    if (!/^[^:=]+$/.test(name)) refuse(`--prop cannot pass a property named "${name}". Give it a name without : or =.`);
  }
  for (const text of [entry.host, entry.role, ...entry.args, ...props.map((pair) => pair.join(":"))]) {
    if (text.includes("\0") || !text.isWellFormed()) {
      refuse(
        `a command line cannot hold the NUL or lone surrogate in ${JSON.stringify(text)}. Encode it, as in base64.`,
      );
    }
    if (Buffer.byteLength(text) > MAX_ARGUMENT_BYTES) {
      refuse(`a command line cannot hold a text of over ${MAX_ARGUMENT_BYTES} bytes. Put it in a file of the project.`);
    }
  }
}
