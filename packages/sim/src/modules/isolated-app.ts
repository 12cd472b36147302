import { type App, GrasError, type Node, type Role } from "#core";
import { simulation } from "../sandbox/active.js";
import { inRealScope } from "../sandbox/real-scope.js";
import type { GlobalScope } from "../sandbox/scope.js";
import type { ModuleGraph } from "./graph.js";
import { ModuleRegistry, type Namespace } from "./registry.js";

/** The exports of an application's file, as they would be were it an ES module. */
export function exportsOf(namespace: Namespace): Namespace {
  const whole = namespace.default;
  return isObject(whole) && "__esModule" in whole && "default" in whole ? whole : namespace;
}

export function appOf(namespace: Namespace, file: string): App {
  const app = exportsOf(namespace).default;
  if (isObject(app)) return app as App;
  const problem = app === undefined ? "has no default export" : "has a default export that is not an application";
  throw new GrasError("INVALID_ARGUMENT", `${file} ${problem}. Write: export default defineApp({ ... })`);
}

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

const sources = new WeakMap<Role, IsolatedApp>();

/** The file behind an application that `loadApp` has made. */
export function isolatedAppOf(app: App): IsolatedApp | undefined {
  return Object.values(app).map((role) => sources.get(role))[0];
}

/** Evaluates an application's file anew in each process that runs one of its roles. */
export class IsolatedApp {
  readonly #registries = new WeakMap<GlobalScope, ModuleRegistry>();

  constructor(
    private readonly graph: ModuleGraph,
    private readonly url: string,
    private readonly file: string,
  ) {}

  role(name: string): Role {
    const role: Role = (node, args) => {
      const run = (scope: GlobalScope): unknown => this.#run(scope, name, node, args);
      const running = simulation();
      return running ? run(running.isolate()) : inRealScope(run);
    };
    sources.set(role, this);
    return Object.defineProperty(role, "name", { value: name });
  }

  registryOf(scope: GlobalScope): ModuleRegistry {
    const registry = this.#registries.get(scope) ?? new ModuleRegistry(this.graph, scope.global);
    this.#registries.set(scope, registry);
    return registry;
  }

  /** Calls `use` with the file's exports, and in the same turn unless a module awaits. */
  load<Result>(scope: GlobalScope, use: (namespace: Namespace) => Result): Result | Promise<Result> {
    const registry = this.registryOf(scope);
    const entry = this.graph.imported(this.url, this.url);
    const globals = simulation()?.process?.globals ?? { loading: false };
    const loaded = (): Result => {
      globals.loading = false;
      return use(registry.namespaceOf(entry));
    };
    globals.loading = true;
    const pending = scope.capture(() => registry.load(entry));
    return pending ? pending.then(loaded) : loaded();
  }

  /** As `load`, for a process whose loading is recorded or replayed. With no scope, it has the real globals. */
  evaluate(scope: GlobalScope | undefined): App | Promise<App> {
    const registry = scope ? this.registryOf(scope) : new ModuleRegistry(this.graph, globalThis);
    const entry = this.graph.imported(this.url, this.url);
    const loaded = (): App => appOf(registry.namespaceOf(entry), this.file);
    const pending = scope ? scope.capture(() => registry.load(entry)) : registry.load(entry);
    return pending ? pending.then(loaded) : loaded();
  }

  #run(scope: GlobalScope, name: string, node: Node, args: string[]): unknown {
    const outcome = this.load(scope, (namespace) => {
      const app = appOf(namespace, this.file);
      return (app[name] as Role).call(app, node, args);
    });
    void Promise.resolve(outcome).then(
      () => scope.emit("exit", 0),
      () => scope.emit("exit", 1),
    );
    return outcome;
  }
}
