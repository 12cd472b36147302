import {
  type App,
  type Duration,
  type EntryInput,
  GrasError,
  type LogRecord,
  type Role,
  checkFunction,
  findRole,
  freezeDeployment,
  invalid,
  messageOf,
  toSeconds,
} from "#core";
import type { Host } from "#model";
import { Faults } from "./faults.js";
import { kernelEvent } from "./kernel.js";
import { Process, type SimProcess, type SpawnOptions } from "./process.js";
import { Recording } from "./recording.js";
import { Referee, type RunLimits } from "./referee.js";
import { World, type WorldOptions } from "./world.js";

export interface SimulationOptions extends WorldOptions, RunLimits {
  /** A file to write the trace to. */
  readonly trace?: string;
}

export interface RunOptions {
  /** Stops when the clock reads this, whether or not the processes have ended or are stuck. */
  readonly until?: Duration;
}

/** A deterministic world for processes: the same seed gives the same run. */
export class Simulation extends Faults {
  readonly #world: World;
  readonly #referee: Referee;
  readonly #recording: Recording | undefined;
  /** How many processes each role has had on each host. */
  readonly #ordinals = new Map<string, Map<Host, number>>();

  constructor(options: SimulationOptions = {}) {
    const world = new World(options);
    super(world);
    this.#world = world;
    this.#referee = new Referee(world, options);
    this.#recording = options.trace === undefined ? undefined : new Recording(world, options.trace);
  }

  /** @internal */
  static worldOf(simulation: Simulation): World {
    return simulation.#world;
  }

  /** Seconds since the start. */
  get now(): number {
    return this.#world.kernel.now;
  }

  get seed(): number {
    return this.#world.seed;
  }

  /** The newest 100,000 log records. */
  get logs(): LogRecord[] {
    return this.#world.logBook.records;
  }

  get processes(): SimProcess[] {
    return [...this.#world.processes];
  }

  /** Adds a process. It starts inside `run`. */
  spawn<Result>(host: string, main: Role<Result>, options: SpawnOptions = {}): SimProcess<Result> {
    checkFunction(main, "spawn");
    const machine = this.#world.findHost(host);
    const role = options.role ?? (main.name || "main");
    const counts = this.#ordinals.get(role) ?? new Map<Host, number>();
    const ordinal = counts.get(machine) ?? 0;
    const process = new Process(this.#world, machine, role, ordinal, main, options);
    this.#ordinals.set(role, counts.set(machine, ordinal + 1));
    this.#world.processes.push(process);
    return process;
  }

  /** Adds a process for each entry, or none if one names an unknown role or host. */
  deploy(app: App, deployment: readonly EntryInput[]): SimProcess[] {
    if (!(deployment instanceof Array)) {
      throw invalid("deploy", "an array of entries, as from await loadDeployment(file)", deployment);
    }
    const mains = deployment.map((entry: EntryInput & { readonly source?: string }) => {
      try {
        this.#world.findHost(entry.host);
        return findRole(app, entry.role);
      } catch (error) {
        if (!(error instanceof GrasError) || entry.source === undefined) throw error;
        throw new GrasError(error.code, `${entry.source}: ${error.message}`);
      }
    });
    this.#world.deployment = Object.freeze([...this.#world.deployment, ...freezeDeployment(deployment)]);
    return deployment.map((entry, index) => this.spawn(entry.host, mains[index] as Role, entry));
  }

  /** Calls `action` when the clock reads `time`, or at once if that has passed. A run lasts until it has been called. */
  at(time: Duration, action: () => unknown): void {
    checkFunction(action, "at");
    const world = this.#world;
    const seconds = toSeconds(time, "at");
    if (seconds === Infinity) throw invalid("at", "a finite time", time);
    const fire = async (): Promise<void> => {
      world.awaited--;
      try {
        await action();
      } catch (cause) {
        const message = `the action for ${seconds.toFixed(3)} s failed: ${messageOf(cause)}`;
        world.failure ??= new GrasError(cause instanceof GrasError ? cause.code : "PROCESS_FAILED", message, { cause });
      }
    };
    world.awaited++;
    world.kernel.at(
      kernelEvent(undefined, () => void fire()),
      seconds,
    );
  }

  /** Checks `holds` after every event. If it throws or returns false, the run rejects with `INVARIANT_VIOLATED`. */
  invariant(name: string, holds: () => unknown): void {
    checkFunction(holds, "invariant");
    this.#world.invariants.push({ name, holds });
  }

  /** Runs until every process but the daemons has ended. Rejects when one fails, or on deadlock. */
  async run(options: RunOptions = {}): Promise<void> {
    const { kernel } = this.#world;
    const until = toSeconds(options.until ?? Infinity, "until");
    if (kernel.running) throw new GrasError("INVALID_ARGUMENT", "run: the simulation is running already");
    const run = async (): Promise<void> => {
      await kernel.run(until, () => this.#referee.isOver(until));
      this.#referee.conclude(until);
    };
    await (this.#recording?.during(run) ?? run());
  }
}
