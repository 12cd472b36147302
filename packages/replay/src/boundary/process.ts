import type { EventEmitter } from "node:events";
import { type Exit, type Frame, observeRole, type Role, type Runtime } from "#core";
import type { RunningGlobals } from "#sim";
import type { JsonEvent, Start, SubjectEvent } from "../format/records.js";
import { BoundaryBackend } from "./backend.js";
import { BoundaryTimers } from "./timers.js";
import { type FetchArguments, Subjects, type World } from "./world.js";

export interface Launch {
  readonly runtime: Runtime;
  readonly role: Role;
  /** Hears of the end of the role, and `exit` of the runtime's. */
  readonly observer?: Exit<unknown>;
  readonly exit: Exit<unknown>;
}

/** What a process runs. Each function is called in the turn of the event of that name. */
export interface Program {
  load(): void;
  /** The runtime must be on `BoundaryProcess.backend`. */
  start(event: Start): Launch;
  /** Those that the application has put on `process`. */
  readonly listeners: EventEmitter;
}

/** A process that is recorded or replayed: it passes each event to the part that it concerns. */
export class BoundaryProcess {
  readonly subjects = new Subjects();
  readonly backend: BoundaryBackend;
  readonly globals: RunningGlobals;
  runtime: Runtime | undefined = undefined;

  constructor(
    private readonly world: World,
    private readonly program: Program,
    readonly label: string,
  ) {
    this.backend = new BoundaryBackend(world, this.subjects);
    const fetch = (...request: FetchArguments): Promise<Response> =>
      // Only Node's own can use a dispatcher.
      this.runtime && request[1]?.dispatcher === undefined
        ? this.runtime.node.fetch(...request)
        : this.backend.http().fetchOutside(...request);
    this.globals = Object.assign(new BoundaryTimers(world, this.subjects), { startedAt: 0, loading: false, fetch });
  }

  receive(connection: number, frame: Frame): void {
    this.subjects.get(connection)?.receive?.(frame);
  }

  hear(event: JsonEvent, bytes: Uint8Array): void {
    if ("id" in event && event.e !== "accepted") this.subjects.get(event.id)?.hear(event, bytes);
    else this.hearOwn(event);
  }

  private hearOwn(event: Exclude<JsonEvent, SubjectEvent>): void {
    switch (event.e) {
      // Node runs a module, and a launcher a role, in a microtask. That decides whether its ticks or its promises go first.
      case "load":
        return queueMicrotask(() => this.program.load());
      case "start":
        return queueMicrotask(() => this.start(event));
      case "alarm":
        return this.runtime?.alarm();
      case "accepted":
        return this.backend.accept(event.id, event.connection);
      case "warn":
        return this.runtime?.warn(event.text);
      case "stop":
        return this.runtime?.stopServing();
      case "emit":
        return this.globals.runTimer(() => this.program.listeners.emit(event.name, ...event.args));
    }
  }

  private start(event: Start): void {
    const { world } = this;
    const { runtime, role, observer, exit } = this.program.start(event);
    this.subjects.lastId = event.lastId;
    this.backend.sink = this.runtime = runtime;
    const observed = observeRole(role, {
      returned(result) {
        world.act({ a: "return" });
        observer?.returned(result);
      },
      threw(error) {
        world.failed(error);
        observer?.threw(error);
      },
    });
    runtime.start(observed, event.args, exit);
  }
}
