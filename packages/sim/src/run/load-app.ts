import { type App, invalid } from "#core";
import type { IsolatedApp } from "../modules/isolated-app.js";
import type { AppLoader, LoadOptions } from "./app-loader.js";

/**
 * Loads the application that a file exports by default, so that each process evaluates its modules anew, as a real one
 * does. A relative path starts from the working folder.
 */
export async function loadApp<Roles extends App = App>(file: string | URL): Promise<Roles> {
  const loader = await openApp(file, {});
  return (await loader.load()).app as Roles;
}

/** The modules behind an application that `loadApp` has made. Undefined for any other. */
export async function modulesOf(app: App): Promise<IsolatedApp | undefined> {
  return (await import("../modules/isolated-app.js")).isolatedAppOf(app);
}

/** The loader brings a parser and a compiler, which a program that never asks for it should not wait for. */
export async function openApp(file: string | URL, options: LoadOptions): Promise<AppLoader> {
  if (typeof file !== "string" && !(file instanceof URL)) throw invalid("loadApp", "a file's path or URL", file);
  const { AppLoader } = await import("./app-loader.js");
  return AppLoader.open(file, options);
}
