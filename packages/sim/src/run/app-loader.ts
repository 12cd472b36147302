import { Console } from "node:console";
import { existsSync, realpathSync } from "node:fs";
import { Writable } from "node:stream";
import { fileURLToPath, pathToFileURL } from "node:url";
import { type App, GrasError } from "#core";
import { ModuleGraph } from "../modules/graph.js";
import { appOf, exportsOf, IsolatedApp } from "../modules/isolated-app.js";
import type { Module } from "../modules/module.js";
import type { ModuleRegistry, Namespace } from "../modules/registry.js";
import { type ActiveSimulation, active } from "../sandbox/active.js";
import { Simulation } from "./simulation.js";

/** What `gras` adds. */
export interface LoadOptions {
  /** Hears, once, of each module that all processes must share. The default is a warning of Node's. */
  readonly warn?: (text: string) => void;
  /** Imports such a module. */
  readonly importShared?: (url: string) => Promise<object>;
}

export interface LoadedApp {
  readonly app: App;
  /** Those of the trial's copy of the file. */
  readonly exports: Namespace;
}

/** For the top level of the modules, which may wait but must end. */
const MAX_TRIAL_EVENTS = 1_000_000;
const SILENT_CONSOLE = new Console(new Writable({ write: (_chunk, _encoding, done) => done() }));

/** Finds an application's roles, by evaluating its file in a trial process that does nothing else. */
export class AppLoader {
  readonly #graph: ModuleGraph;
  readonly #app: IsolatedApp;
  readonly #warn: (text: string) => void;
  readonly #import: (url: string) => Promise<object>;

  private constructor(
    private readonly file: string,
    private readonly url: string,
    { warn, importShared }: LoadOptions,
  ) {
    this.#warn = warn ?? ((text) => process.emitWarning(text));
    this.#import = importShared ?? ((shared) => import(shared) as Promise<object>);
    this.#graph = new ModuleGraph(this.#warn);
    this.#app = new IsolatedApp(this.#graph, url, file);
  }

  static async open(given: string | URL, options: LoadOptions): Promise<AppLoader> {
    const file = given instanceof URL || given.startsWith("file:") ? fileURLToPath(given) : given;
    if (!existsSync(file)) throw new GrasError("FILE_ERROR", `${file}: no such file`);
    process.setSourceMapsEnabled(true);
    const loader = new AppLoader(file, pathToFileURL(realpathSync(file)).href, options);
    // Imported as its caller did, for a test runner whose `require` would make a second copy.
    const graph = loader.#graph;
    graph.share(graph.resolve("gras-ts", loader.url), (await import(graph.resolve("gras-ts", loader.url))) as object);
    return loader;
  }

  /** For a caller that evaluates the file itself, with no trial. */
  get isolated(): IsolatedApp {
    return this.#app;
  }

  /** Whether the file exports this name. None of it runs. */
  exports(name: string): boolean {
    return this.#graph.exportsOf(this.#entry).has(name);
  }

  /** Rejects with what the top level of a module throws. */
  async load(): Promise<LoadedApp> {
    const namespace = await this.#evaluate();
    const roles = Object.entries<unknown>(appOf(namespace, this.file)).filter(([, role]) => typeof role === "function");
    const app = Object.fromEntries(roles.map(([name]) => [name, this.#app.role(name)]));
    return { app, exports: exportsOf(namespace) };
  }

  get #entry(): Module {
    return this.#graph.imported(this.url, this.url);
  }

  async #evaluate(): Promise<Namespace> {
    let registry: ModuleRegistry | undefined;
    let namespace: Namespace = {};
    const sim = new Simulation({ maxEvents: MAX_TRIAL_EVENTS });
    const trial = (): unknown => {
      const scope = (active as ActiveSimulation).isolate();
      scope.global.console = SILENT_CONSOLE;
      registry = this.#app.registryOf(scope);
      return this.#app.load(scope, (loaded) => void (namespace = loaded));
    };
    sim.spawn("load", trial, { role: "modules" });
    try {
      await sim.run();
      return namespace;
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      const culprit = [registry?.failed, ...(registry?.awaiting ?? []), this.#entry].find(
        (each) => each && each.kind !== "shared",
      );
      const waitsForRealWorld = error.code === "REAL_IO" || error.code === "DEADLOCK";
      if (!waitsForRealWorld || !culprit) throw error.cause instanceof Error ? error.cause : error;
      this.#warn(`${fileURLToPath(culprit.url)} does real I/O as it loads, so all simulated processes share it`);
      this.#graph.share(culprit.url, await this.#import(culprit.url));
      return this.#evaluate();
    }
  }
}
