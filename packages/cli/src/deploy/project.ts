import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { messageOf } from "#core";
import { BAD_INPUT, Failure } from "../failure.js";

export interface Manifest {
  readonly name?: string;
  readonly version?: string;
  readonly workspaces?: unknown;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly optionalDependencies?: Readonly<Record<string, string>>;
}

/** The folder that goes into the image, which is Docker's build context. */
export interface Project {
  readonly root: string;
  /** `checkout` is gras-ts's own source, and `bare` a folder with no package.json. */
  readonly kind: "checkout" | "package" | "bare";
  /** Whether npm needs more of the folder than package.json and the lock file. */
  readonly hasLocalPackages: boolean;
}

const LOCAL_SPECIFIER = /^(?:file:(?:\/\/)?|(?=\.{1,2}\/|\/))(.*)$/;
const UNREACHABLE_SPECIFIER = /^(git\+file:|link:|workspace:|(file:)?~\/)/;

/** @param app The real path of the application's file. */
export function findProject(app: string): Project {
  if (app.split(sep).includes("node_modules")) {
    throw new Failure(BAD_INPUT, `${app} belongs to an installed package. Copy its folder into your project first.`);
  }
  let root = dirname(app);
  while (!existsSync(join(root, "package.json"))) {
    if (root === dirname(root)) return { root: dirname(app), kind: "bare", hasLocalPackages: false };
    root = dirname(root);
  }
  const manifest = readManifest(root);
  if (manifest.name === "gras-ts" && manifest.workspaces) return { root, kind: "checkout", hasLocalPackages: true };
  const local = Object.entries({ ...manifest.dependencies, ...manifest.optionalDependencies }).filter(
    ([name, specifier]) => name !== "gras-ts" && isLocal(root, name, specifier),
  );
  return { root, kind: "package", hasLocalPackages: local.length > 0 || manifest.workspaces !== undefined };
}

export function readManifest(folder: string): Manifest {
  const file = join(folder, "package.json");
  try {
    return { ...(JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, "")) as Manifest) };
  } catch (error) {
    throw new Failure(BAD_INPUT, `cannot read ${file}: ${messageOf(error)}`);
  }
}

/** The real folder of the package that code in `from` gets by that name. */
export function findInstalled(from: string, name: string): string | undefined {
  // With a file's name after it, the name of a package such as "buffer" is not taken for Node's own module.
  const places = createRequire(join(from, "package.json")).resolve.paths(`${name}/package.json`) ?? [];
  const folder = places.map((place) => join(place, name)).find((each) => existsSync(join(each, "package.json")));
  return folder && realpathSync(folder);
}

export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** A relative path as Docker reads it on any system. */
export function pathFrom(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, "/") || ".";
}

/** Whether a dependency comes from the project's own files. One from other files of this machine is refused. */
function isLocal(root: string, name: string, specifier: string): boolean {
  const installed = findInstalled(root, name);
  const linked = installed?.split(sep).includes("node_modules") ? undefined : installed;
  const written = LOCAL_SPECIFIER.exec(specifier)?.[1];
  const path = written ?? linked;
  const reachable = path === undefined || (isInside(root, resolve(root, path)) && !isAbsolute(written ?? ""));
  if (reachable && !UNREACHABLE_SPECIFIER.test(specifier)) return path !== undefined;
  throw new Failure(
    BAD_INPUT,
    `${join(root, "package.json")}: an image build cannot reach the dependency "${name}" (${path ?? specifier}). ` +
      "Put the tarball that npm pack makes of it in the project, and run npm install ./THAT.tgz.",
  );
}
