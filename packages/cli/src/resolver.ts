import { readFileSync } from "node:fs";
import type { ResolveFnOutput, ResolveHookContext } from "node:module";
import { compileFunction } from "node:vm";
import { MANIFEST } from "./installation.js";

type NextResolve = (
  specifier: string,
  context: Partial<ResolveHookContext>,
) => ResolveFnOutput | Promise<ResolveFnOutput>;

/**
 * A module hook that keeps one copy of gras-ts in the process. The name always means the running installation, and
 * the user's modules stay ES modules whatever package.json says: as CommonJS they would get a recompiled copy.
 */
export function resolve(specifier: string, context: ResolveHookContext, next: NextResolve): ReturnType<NextResolve> {
  const isOurs = /^gras-ts(\/|$)/.test(specifier);
  const found = next(specifier, isOurs ? { ...context, parentURL: MANIFEST.href } : context);
  return "then" in found ? found.then(keepModule) : keepModule(found);
}

function keepModule(found: ResolveFnOutput): ResolveFnOutput {
  const url = new URL(found.url);
  if (url.protocol !== "file:" || found.format === "module") return found;
  const isUsersScript = url.pathname.endsWith(".js") && !url.pathname.includes("/node_modules/");
  const isModule = /\.tsx?$/.test(url.pathname) || (isUsersScript && !parsesAsCommonJs(url));
  return isModule ? { ...found, format: "module" } : found;
}

function parsesAsCommonJs(file: URL): boolean {
  try {
    compileFunction(readFileSync(file, "utf8"));
    return true;
  } catch {
    return false;
  }
}
