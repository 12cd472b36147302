import { type ActiveSimulation, simulation } from "./active.js";
import type { RunningProcess } from "./process-globals.js";

export type Fn = (this: unknown, ...args: unknown[]) => unknown;
/** Makes the stand-in for one real function. Outside a simulation, a stand-in must do what the real one does. */
export type Fake = (real: Fn) => Fn;

/** A function or getter of Node's, and what takes its place. */
export interface Replacement {
  /** As a user would write it: `crypto.randomBytes`. */
  readonly label: string;
  readonly holder: object;
  readonly name: string;
  /** A `watched` one works as ever, and is named if two runs of a seed differ. */
  readonly kind: "simulated" | "refused" | "watched";
  readonly fake: Fake;
  /** The property's getter is replaced, and not its value. */
  readonly getter?: boolean;
}

/** Replacements for members of one object. Those that this version of Node lacks are left out. */
export function replace(
  prefix: string,
  holder: object | undefined,
  fakes: Readonly<Record<string, Fake>>,
  { kind = "simulated", getter = false }: Partial<Pick<Replacement, "kind" | "getter">> = {},
): Replacement[] {
  return Object.entries(fakes).flatMap(([name, fake]) => {
    const label = prefix === "" ? name : `${prefix}.${name}`;
    return holder && name in holder ? [{ label, holder, name, kind, fake, getter }] : [];
  });
}

/** @param fake `this` calls the real function, on the same receiver. */
export function simulated(fake: (this: Fn, simulation: ActiveSimulation, ...args: unknown[]) => unknown): Fake {
  return (real) =>
    function (...args) {
      const running = simulation();
      return running ? fake.call(real.bind(this), running, ...args) : real.apply(this, args);
    };
}

/** As `simulated`, for what a callback of `sim.at` has for real. */
export function inProcess(fake: (this: Fn, process: RunningProcess, ...args: unknown[]) => unknown): Fake {
  return simulated(function ({ process }, ...args) {
    return process ? fake.call(this, process, ...args) : this(...args);
  });
}

/** For a class. `before` sees the arguments of each call of it, and returns those to use. */
export function constructed(before: (simulation: ActiveSimulation, args: unknown[]) => unknown[]): Fake {
  return (real) => {
    const standIn: Fn = new Proxy(real, {
      construct(target, args: unknown[], newTarget) {
        const running = simulation();
        const given = running ? before(running, args) : args;
        return Reflect.construct(target, given, newTarget === standIn ? target : newTarget) as object;
      },
    });
    return standIn;
  };
}

/** So that what is one function under two names stays one, and a stand-in gets no stand-in. */
const standIns = new WeakMap<Fn, Fn>();

export function standInFor(real: Fn, fake: Fake): Fn {
  let standIn = standIns.get(real);
  if (standIn) return standIn;
  standIn = fake(real);
  for (const key of Reflect.ownKeys(real)) {
    const isOwn = key === "name" || key === "length" || !Object.hasOwn(standIn, key);
    if (isOwn) Reflect.defineProperty(standIn, key, Reflect.getOwnPropertyDescriptor(real, key) as PropertyDescriptor);
  }
  standIns.set(real, standIn).set(standIn, standIn);
  return standIn;
}

/** Puts a stand-in in the place of whatever is there now. Returns the function that takes it out again. */
export function install({ holder, name, fake, getter }: Replacement): (() => void) | undefined {
  if (getter) {
    const { get } = Reflect.getOwnPropertyDescriptor(holder, name) as { get?: Fn };
    if (get) Reflect.defineProperty(holder, name, { get: standInFor(get, fake) });
    return undefined;
  }
  const real = Reflect.get(holder, name) as Fn | undefined;
  if (typeof real !== "function") return undefined;
  const standIn = standInFor(real, fake);
  if (standIn === real) return undefined;
  const isInherited = !Object.hasOwn(holder, name);
  Reflect.set(holder, name, standIn);
  return () => (isInherited ? Reflect.deleteProperty(holder, name) : Reflect.set(holder, name, real));
}
