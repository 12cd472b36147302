import {
  accessSync,
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { type App, type DeploymentEntry, messageOf } from "#core";
import { BAD_INPUT, Failure } from "../failure.js";
import { CALIBRATION } from "../installation.js";
import { loadModule } from "../loader.js";
import type { Pairs } from "../options.js";
import { printable } from "../printable.js";
import { STDOUT, writeAll } from "../stdio.js";

// It is shipped as source and loaded like any other application, so it can use nothing that a user's cannot.
const FOLDER = fileURLToPath(CALIBRATION);
export const APP_FILE = join(FOLDER, "app.ts");

interface Calibration {
  readonly app: App;
  readonly deploymentFor: (hosts: readonly string[], props: Pairs) => DeploymentEntry[];
}

export async function loadCalibration(): Promise<Calibration> {
  const { app, exports } = await loadModule(APP_FILE);
  return { app, deploymentFor: exports.deploymentFor as Calibration["deploymentFor"] };
}

/** Finds out now what would otherwise waste the whole measurement. */
export function checkOutput(file: string, force: boolean): void {
  refuseToOverwrite(file, force);
  try {
    if (file === "" || statSync(file, { throwIfNoEntry: false })?.isDirectory()) throw new Error("it is not a file");
    accessSync(existsSync(file) ? file : join(dirname(file), "/"), constants.W_OK);
  } catch (error) {
    throw new Failure(BAD_INPUT, `cannot write ${file}: ${messageOf(error)}. Give another --output.`);
  }
}

export function writeApp(folder: string, deployment: readonly DeploymentEntry[], force: boolean): void {
  const sources = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ts"));
  for (const name of [...sources, "deployment.json"]) refuseToOverwrite(join(folder, name), force);
  for (const name of sources) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    copyFileSync(join(FOLDER, name), join(folder, name));
  }
  const entries = deployment.map((entry) => `  ${JSON.stringify(entry)}`);
  writeFileSync(join(folder, "deployment.json"), `[\n${entries.join(",\n")}\n]\n`);
  const next = "Run it with gras node or gras deploy, and its coordinator prints the platform file.";
  writeAll(STDOUT, `Wrote the calibration to ${printable(folder)}. ${next}\n`);
}

function refuseToOverwrite(file: string, force: boolean): void {
  if (force || !existsSync(file)) return;
  throw new Failure(BAD_INPUT, `${file} exists. Write somewhere else, or give --force to replace it.`);
}
