import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { createTar } from "nanotar";
import { MANIFEST } from "../installation.js";
import { MARK } from "./generated.js";
import { findInstalled, pathFrom, readManifest } from "./project.js";

/**
 * The running installation as a tarball of the folder gras-ts/. An image build could not fetch it: the package is in no
 * registry, and the tarball or repository that it came from lies outside the build context.
 */
export function packInstallation(): Uint8Array {
  const root = fileURLToPath(new URL(".", MANIFEST));
  const manifest = readManifest(root);
  const versions = installedVersions(root);
  const direct = Object.entries(manifest.dependencies ?? {});
  const packed = {
    ...manifest,
    ...{ description: MARK, workspaces: undefined, scripts: undefined, devDependencies: undefined },
    dependencies: Object.fromEntries(direct.map(([name, range]) => [name, versions.get(name) ?? range])),
    overrides: Object.fromEntries(versions),
  };
  const files = [
    { name: "gras-ts/package.json", data: JSON.stringify(packed, null, 2) },
    ...runtimeFiles(root).map((file) => ({ name: `gras-ts/${pathFrom(root, file)}`, data: readFileSync(file) })),
  ];
  // With no dates in it, the same installation gives the same bytes, and Docker's cache holds.
  return gzipSync(createTar(files, { attrs: { mtime: 0, mode: "644", uid: 0, gid: 0 } }));
}

function runtimeFiles(root: string): string[] {
  return readdirSync(join(root, "packages"))
    .flatMap((name) => ["bin", "dist", "viewer"].map((part) => join(root, "packages", name, part)))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)))
    .filter((file) => /\.(js|css|html)$/.test(file))
    .sort();
}

/** The version in use of each package that gras-ts needs, directly or not. One with several in use is left to npm. */
function installedVersions(root: string): Map<string, string> {
  const found = new Map<string, Set<string>>();
  const folders = new Set([root]);
  for (const folder of folders) {
    for (const name of Object.keys(readManifest(folder).dependencies ?? {})) {
      const installed = findInstalled(folder, name);
      if (installed === undefined) continue;
      folders.add(installed);
      found.set(name, (found.get(name) ?? new Set<string>()).add(readManifest(installed).version ?? "*"));
    }
  }
  return new Map(
    [...found].flatMap(([name, all]) => (all.size === 1 ? [...all].map((one) => [name, one] as const) : [])),
  );
}
