import modules from "node:module";
import { pathToFileURL } from "node:url";
import { register as registerTypeScript } from "tsx/esm/api";
import type { App } from "#core";
import { BAD_INPUT, explain, Failure } from "./failure.js";
import { resolve } from "./resolver.js";

/** Imports the user's application. Import our own packages first: every import after this goes through the hooks. */
export async function loadApp(file: string): Promise<App> {
  registerHooks();
  let app: unknown;
  try {
    ({ default: app } = (await import(pathToFileURL(file).href)) as { default?: unknown });
  } catch (error) {
    throw new Failure(BAD_INPUT, `cannot load ${file}: ${explain(error)}`);
  }
  // Node hands over the whole `exports` of a file that was compiled to CommonJS.
  if (isObject(app) && "__esModule" in app && "default" in app) app = app.default;
  if (isObject(app)) return app as App;
  const problem = app === undefined ? "has no default export" : "has a default export that is not an application";
  throw new Failure(BAD_INPUT, `${file} ${problem}. Write: export default defineApp({ ... })`);
}

function registerHooks(): void {
  process.setSourceMapsEnabled(true);
  // Registered first, so that tsx sees the formats that ours decides. That needs the same kind of hook as tsx's, or
  // an asynchronous one: tsx's are synchronous only on recent versions, and Node 26 deprecates the other kind.
  const newer = modules as { registerHooks?: (hooks: { resolve: typeof resolve }) => void };
  if (newer.registerHooks && parseInt(process.versions.node) >= 26) newer.registerHooks({ resolve });
  else modules.register("./resolver.js", import.meta.url);
  registerTypeScript();
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}
