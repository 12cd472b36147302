import { existsSync, statSync } from "node:fs";
import { dirname, join, normalize, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { type DeploymentEntry, type Limits, resolveLimits } from "#core";
import { BAD_INPUT, Failure } from "./failure.js";
import { MANIFEST } from "./installation.js";
import { numberOrText, type Pairs } from "./options.js";
import type { RankOptions } from "./rank-flags.js";

const APP_NAMES = ["app.ts", "app.mts", "app.js", "app.mjs"];
const DEPLOYMENT_NAMES = ["deployment.json", "deployment.xml"];

export interface FileOptions extends RankOptions {
  readonly deployment?: string;
  readonly platform?: string;
}

export interface Files {
  readonly app: string;
  /** The deployment file. With `ranks`, what messages call their source. */
  readonly deployment: string;
  readonly ranks?: RankOptions;
  readonly platform: string | undefined;
}

/** The docs and the help name examples as a clone has them. In another project they are inside the installation. */
function exampleHint(path: string): string {
  if (!normalize(path).startsWith(`examples${sep}`)) return "";
  const ours = join(dirname(fileURLToPath(MANIFEST)), path);
  return existsSync(ours) ? `. The example of gras-ts is at ${relative(".", ours)}` : "";
}

/** The file that the APP argument stands for. */
export function findApp(path: string): string {
  if (!existsSync(path)) throw new Failure(BAD_INPUT, `${path}: no such file or folder${exampleHint(path)}`);
  const file = statSync(path).isDirectory() ? firstIn(path, APP_NAMES) : path;
  if (file === undefined) throw new Failure(BAD_INPUT, `${path}: this folder has no app.ts or app.js`);
  if (!/\.[cm]?[jt]sx?$/.test(file)) {
    throw new Failure(BAD_INPUT, `${file}: an application is a .ts or .js file, or a folder with an app.ts`);
  }
  return file;
}

export function findFiles(path: string, given: FileOptions): Files {
  const app = findApp(path);
  const folder = dirname(app);
  const { np, hostfile, role, args = [] } = given;
  if (np !== undefined || hostfile !== undefined) {
    const platform = given.platform ?? firstIn(folder, ["platform.xml"]);
    return { app, deployment: hostfile ?? `--np ${np ?? 0}`, ranks: { np, hostfile, role, args }, platform };
  }
  if (role !== undefined) throw new Failure(BAD_INPUT, "--role goes with --np or --hostfile");
  if (args.length > 0) {
    const remedy = "Only with --np or --hostfile do arguments follow the application.";
    throw new Failure(BAD_INPUT, `too many arguments: ${args.join(" ")}. ${remedy}`);
  }
  const deployment = given.deployment ?? firstIn(folder, DEPLOYMENT_NAMES);
  if (deployment === undefined) {
    const remedy = `Put a ${DEPLOYMENT_NAMES.join(" or ")} beside it, or give --deployment FILE or --np N.`;
    throw new Failure(BAD_INPUT, `${app} has no deployment. ${remedy}`);
  }
  // When both files are named, a platform.xml that happens to lie nearby is not part of the run.
  const standsAlone = app === path && given.deployment !== undefined;
  return { app, deployment, platform: given.platform ?? (standsAlone ? undefined : firstIn(folder, ["platform.xml"])) };
}

export function readLimits(pairs: Pairs = {}): Limits {
  return resolveLimits(Object.fromEntries(Object.entries(pairs).map(([name, text]) => [name, numberOrText(text)])));
}

/** The "file:line: " that starts a message about the entry. */
export function placeOf(entry: DeploymentEntry): string {
  return "source" in entry && typeof entry.source === "string" ? `${entry.source}: ` : "";
}

function firstIn(folder: string, names: readonly string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((file) => existsSync(file));
}
