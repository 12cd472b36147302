import { readdir, readFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** The same from src/view and from dist/view. */
const WORKSPACE = fileURLToPath(new URL("../../", import.meta.url));
const PACKAGE_FOLDER = /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/;

export interface Bundle {
  readonly script: string;
  readonly style: string;
  readonly body: string;
  /** The licence of each library in the script. */
  readonly notices: string;
}

/** Bundles the page's code from the installed libraries, so that our own package holds none of theirs. */
export async function bundle(): Promise<Bundle> {
  const { build } = await import("esbuild");
  const { outputFiles, metafile } = await build({
    absWorkingDir: WORKSPACE,
    entryPoints: ["dist/viewer/main.js"],
    // Whatever tsconfig.json lies above the installation is not ours.
    tsconfigRaw: {},
    ...{ bundle: true, format: "esm", target: "es2022", minify: true },
    ...{ write: false, metafile: true, logLevel: "silent" },
  });
  const inputs = Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
  // Once we are installed, the relative path to a library beside us does not pass through node_modules.
  const theirs = inputs.filter((file) => !file.startsWith("dist/")).map((file) => resolve(WORKSPACE, file));
  const libraries = new Set(theirs.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const notices = await Promise.all([...libraries].sort().map(noticeOf));
  return {
    script: outputFiles.map(({ text }) => text).join(""),
    style: await readText(join(WORKSPACE, "viewer/style.css")),
    body: await readText(join(WORKSPACE, "viewer/body.html")),
    notices: notices.join("\n\n"),
  };
}

async function noticeOf(folder: string): Promise<string> {
  const manifest = JSON.parse(await readText(join(folder, "package.json"))) as Record<string, string>;
  const files = (await readdir(folder)).filter((file) => /^licen[cs]e/i.test(file));
  const texts = await Promise.all(files.map((file) => readText(join(folder, file))));
  return [[manifest.name, manifest.version, manifest.license].join(" "), ...texts].join("\n\n");
}

/** A browser hashes a style after it has changed CRLF, which a checkout on Windows may hold, to LF. */
async function readText(file: string): Promise<string> {
  return (await readFile(file, "utf8")).replaceAll("\r\n", "\n");
}
