import { type Node, type Role, type State, processName, readerOf, runWithCleanups } from "#core";
import { type HttpDirectory, type LaunchOptions, type PortTable, portTaken, startProcess } from "#real";
import type { SimProcess } from "#sim";
import type { TimerOwners } from "./timer-owners.js";

/** What the processes of one real run share. */
export interface Machine {
  readonly ports: PortTable;
  readonly timers: TimerOwners;
  onFailure(process: RealProcess): void;
  onEnd(): void;
}

export interface Identity {
  readonly host: string;
  readonly role: string;
  readonly ordinal: number;
  readonly daemon: boolean;
}

/** A role on real sockets in this OS process, from when it is scheduled to its end. */
export class RealProcess<Result = unknown> implements SimProcess<Result> {
  readonly host: string;
  readonly role: string;
  readonly daemon: boolean;
  readonly label: string;
  state: SimProcess["state"] = "scheduled";
  result: Result | undefined = undefined;
  error: unknown = undefined;
  /** Its role has ended, though it may still be flushing what it sent. */
  roleIsOver = false;
  /** Resolves once it holds no socket and no timer. */
  released: Promise<void> = Promise.resolve();
  /** Set while its role runs. */
  node: Node | undefined = undefined;
  finishLastMessages: () => Promise<void> = () => Promise.resolve();
  readonly #ordinal: number;
  readonly #killer = new AbortController();

  constructor(
    private readonly machine: Machine,
    private readonly main: Role<Result>,
    { host, role, ordinal, daemon }: Identity,
  ) {
    this.host = host;
    this.role = role;
    this.daemon = daemon;
    this.label = processName(role, host, ordinal);
    this.#ordinal = ordinal;
  }

  get alive(): boolean {
    return this.state === "scheduled" || this.state === "running";
  }

  start(options: LaunchOptions): void {
    if (this.state !== "scheduled") return;
    this.state = "running";
    const { timers } = this.machine;
    const identity = { host: this.host, role: this.role, ordinal: this.#ordinal };
    const launch = { ...options, ...identity, directory: this.#directory, killSignal: this.#killer.signal };
    this.released = timers
      .runAs(this, () =>
        startProcess(this.#play, {
          ...launch,
          globalFetch: "followed",
          onStart: (finish) => (this.finishLastMessages = finish),
        }),
      )
      .then(
        (result) => this.#finish(result),
        (error: unknown) => this.#fail(error),
      )
      .finally(() => timers.clear(this));
  }

  read<Value>(state: State<Value>): Value | undefined {
    return readerOf(this.node, state)?.();
  }

  kill(): void {
    if (!this.alive) return;
    // The timers of one that is flushing include the deadline for that.
    if (!this.roleIsOver) this.machine.timers.clear(this);
    this.#end("killed");
    this.machine.timers.runAs(this, () => this.#killer.abort());
  }

  /** A failure is noted before the connections close, and so before any peer can fail as a result. */
  readonly #play: Role<Result> = async (node, args) => {
    this.node = node;
    try {
      return await runWithCleanups(this.main, node, args);
    } catch (error) {
      this.#fail(error);
      throw error;
    } finally {
      this.#leave();
    }
  };

  readonly #directory: HttpDirectory = {
    lookup: (address) => Promise.resolve(this.machine.ports.lookup(address)),
    hasHost: (name) => this.machine.ports.hosts.find(name) !== undefined,
    register: (port, actualPort) => {
      const address = { host: this.host, port };
      // A role can end while its `listen` is under way, and nothing would free the claim.
      const granted = this.roleIsOver ? port : this.machine.ports.claim(this, address, actualPort);
      return granted === undefined ? Promise.reject(portTaken(address)) : Promise.resolve(granted);
    },
  };

  #finish(result: Result): void {
    if (!this.alive) return;
    this.result = result;
    this.#end("done");
  }

  #fail(error: unknown): void {
    if (!this.alive) return;
    this.error = error;
    this.machine.onFailure(this);
    this.#end("failed");
  }

  #end(state: SimProcess["state"]): void {
    this.state = state;
    this.#leave();
    this.machine.onEnd();
  }

  #leave(): void {
    this.roleIsOver = true;
    this.node = undefined;
    this.machine.ports.release(this);
  }
}
