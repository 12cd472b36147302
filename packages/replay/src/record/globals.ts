import { EventEmitter } from "node:events";
import { constants, hostname } from "node:os";
import { GrasError } from "#core";
import { active, type GlobalScope, runningSimulation } from "#sim";
import { environmentOf } from "../boundary/environment.js";
import { BoundaryGlobals } from "../boundary/globals.js";
import { MEASUREMENTS } from "../boundary/measurements.js";
import type { BoundaryProcess } from "../boundary/process.js";
import type { World } from "../boundary/world.js";
import type { Machine, Note } from "../format/records.js";
import type { Secrets } from "../format/secrets.js";
import type { Turns } from "./live.js";

/** A program that reads ever new names is told of no more than these. */
const MAX_VARIABLES = 4096;
const SECRET_VARIABLE = "GRAS_SECRET";
const PRIVATE_KEY = /PRIVATE KEY-----/;

export interface Owner extends World, Pick<Turns, "post"> {
  note(note: Note): void;
}

export function thisMachine(): Machine {
  return {
    pid: process.pid,
    hostname: hostname(),
    timeZone: new Intl.DateTimeFormat().resolvedOptions().timeZone,
    timeOrigin: performance.timeOrigin,
    bootSeconds: Number(process.hrtime.bigint()) / 1e9 - performance.now() / 1000,
  };
}

/** The globals of a recorded process. They refuse nothing, and give what the real ones give. */
export class RecordedGlobals extends BoundaryGlobals {
  /** The application's listeners on `process`. The real one passes each event on to them. */
  readonly listeners = new EventEmitter();
  /** The variables that the recording has, or that a replay will set for itself. */
  private readonly variables = new Set([SECRET_VARIABLE]);
  private hasNames = false;
  private readonly forwarders = new Map<string, (...args: unknown[]) => void>();

  constructor(
    private readonly owner: Owner,
    machine: Machine,
    private readonly secrets: Secrets,
    private readonly processOf: () => BoundaryProcess,
  ) {
    super(owner, machine);
    this.listeners.on("removeListener", (name: string) => this.outside(() => this.unforward(name)));
    this.listeners.on("newListener", (name: string) => this.outside(() => this.forward(name)));
  }

  get process(): BoundaryProcess {
    return this.processOf();
  }

  watch(label: string, call: () => unknown): unknown {
    const value = this.outside(call);
    if (MEASUREMENTS.test(label)) this.owner.note({ n: "value", name: label, value });
    return value;
  }

  refuse(): undefined {
    return undefined;
  }

  // Only a simulation or a replay puts in the stand-ins that call these two.
  refuseExit(): Error {
    return new GrasError("UNSUPPORTED", "a recorded process cannot exit from inside a simulation");
  }

  uncaught(_what: string, thrown: unknown): void {
    throw thrown;
  }

  isolate(): GlobalScope {
    const remedy = "Give runProcess the role as you import it, or record it with gras node.";
    throw new GrasError("UNSUPPORTED", `a role from loadApp cannot be recorded. ${remedy}`);
  }

  readVariable(name: string, value: string | undefined): void {
    if (this.variables.has(name) || this.variables.size === MAX_VARIABLES) return;
    this.variables.add(name);
    const isSecret = value !== undefined && (PRIVATE_KEY.test(value) || this.secrets.areIn(value));
    if (!isSecret) this.owner.note({ n: "env", name, value });
  }

  /** Once the recording has the names, it tells that much of every variable. */
  testVariable(name: string, value: string | undefined): void {
    if (!this.hasNames) this.readVariable(name, value);
  }

  wroteVariable(name: string): void {
    if (this.variables.size < MAX_VARIABLES) this.variables.add(name);
  }

  listedVariables(names: string[]): void {
    if (!this.hasNames) this.owner.note({ n: "env-names", names });
    this.hasNames = true;
  }

  /** The recording is over, and the OS process is not. */
  handOverExitListeners(): void {
    if (this.listeners.listenerCount("exit") > 0) process.on("exit", (code) => this.listeners.emit("exit", code));
  }

  /** The recording itself passes on "exit". */
  private forward(name: string): void {
    if (name === "exit" || this.forwarders.has(name)) return;
    const forwarder = (...args: unknown[]): void => {
      if (Object.hasOwn(constants.signals, name)) this.owner.post({ e: "emit", name, args });
      else this.listeners.emit(name, ...args);
    };
    this.forwarders.set(name, forwarder);
    process.on(name, forwarder);
  }

  private unforward(name: string): void {
    const forwarder = this.forwarders.get(name);
    if (forwarder === undefined || this.listeners.listenerCount(name) > 0) return;
    this.forwarders.delete(name);
    process.off(name, forwarder);
  }
}

/** Lets recorded processes note the variables that they read. Returns what undoes that. */
export function watchEnvironment(): () => void {
  const real = process.env;
  const running = (): RecordedGlobals | undefined =>
    active instanceof RecordedGlobals && runningSimulation() ? active : undefined;
  process.env = environmentOf(
    {
      get(name) {
        running()?.readVariable(name, real[name]);
        return real[name];
      },
      has(name) {
        running()?.testVariable(name, real[name]);
        return name in real;
      },
      set(name, value) {
        running()?.wroteVariable(name);
        if (value === undefined) Reflect.deleteProperty(real, name);
        else real[name] = value;
      },
      names() {
        const names = Object.keys(real);
        running()?.listedVariables(names);
        return names;
      },
    },
    real,
  );
  return () => void (process.env = real);
}
