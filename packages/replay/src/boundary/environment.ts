/** What is behind a `process.env`. */
export interface Variables {
  get(name: string): string | undefined;
  /** Deletes it if there is no value. */
  set(name: string, value: string | undefined): void;
  names(): string[];
  /** As `get`, for code that has no use for the value. */
  has(name: string): boolean;
}

/** A `process.env` on which listing the names reads no value. `shown` is what `console.log` sees of it. */
export function environmentOf(variables: Variables, shown: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const set = (name: string | symbol, value: string | undefined): boolean => {
    if (typeof name === "string") variables.set(name, value);
    return typeof name === "string";
  };
  const isVariable = (name: string | symbol): name is string => typeof name === "string" && !(name in Object.prototype);
  return new Proxy(shown, {
    get: (_, name): unknown => (isVariable(name) ? variables.get(name) : Reflect.get(Object.prototype, name)),
    set: (_, name, value) => set(name, String(value)),
    defineProperty: (_, name, { value }) => set(name, String(value)),
    deleteProperty: (_, name) => set(name, undefined),
    has: (_, name) => (isVariable(name) ? variables.has(name) : name in Object.prototype),
    ownKeys: () => variables.names(),
    getOwnPropertyDescriptor: (_, name) =>
      isVariable(name) && variables.has(name)
        ? { get: () => variables.get(name), enumerable: true, configurable: true }
        : undefined,
  });
}
