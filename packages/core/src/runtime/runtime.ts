import type { Logger } from "pino";
import type { DeploymentEntry, Role } from "../app.js";
import type { Backend, Connection, Endpoint, Greeting } from "../backend.js";
import { messageOf } from "../errors.js";
import type { Limits } from "../limits.js";
import { List } from "../list.js";
import type { LogSink } from "../log.js";
import type { Node } from "../node.js";
import type { ProcessFact } from "../trace.js";
import { Aborts } from "./aborts.js";
import { Channels } from "./channels.js";
import { Clock } from "./clock.js";
import { Dispatcher } from "./dispatcher.js";
import { Inbox } from "./inbox.js";
import { RuntimeNode } from "./runtime-node.js";
import { Tracer } from "./tracer.js";
import type { Wait } from "./wait.js";

export interface RuntimeOptions {
  readonly host: string;
  readonly role: string;
  readonly props: Readonly<Record<string, string>>;
  readonly deployment: readonly DeploymentEntry[];
  readonly limits: Limits;
  readonly random: () => number;
  readonly log: LogSink;
  readonly exposeStacks?: boolean;
  /** Is told all that the process does. The backend adds the time and the process's name. */
  readonly trace?: (fact: ProcessFact) => void;
}

/** Hears how a role ended. */
export interface Exit<Result> {
  returned(result: Result): void;
  threw(error: unknown): void;
}

/** What a process is waiting for. */
export interface WaitReport {
  readonly call: string;
  readonly since: number;
  readonly obstacle: string | undefined;
}

/** One process: the parts of the messaging logic, and their life from the role's start to its end. */
export class Runtime {
  readonly node: Node;
  readonly host: string;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly channels: Channels = new Channels(this);
  readonly inbox: Inbox = new Inbox(this);
  readonly waits = new List<Wait<unknown>>();
  readonly tracer: Tracer | undefined;
  /** Made on first use, like the logger: a simulation may hold a million processes that need neither. */
  dispatcher: Dispatcher | undefined = undefined;
  /** Rises whenever the application is given something to do. */
  wakeups = 0;
  /** The first port that it listens on, or 0. */
  port = 0;
  /** Whether it has used a `Peer` that dialled it. Until then, it cannot tell whether such a peer has closed. */
  usesInboundPeers = false;
  stopping = false;
  ended = false;
  #log: Logger | undefined = undefined;
  #aborts: Aborts | undefined = undefined;

  constructor(
    readonly backend: Backend,
    readonly options: RuntimeOptions,
  ) {
    this.host = options.host;
    this.limits = options.limits;
    this.clock = new Clock(backend);
    this.node = new RuntimeNode(this);
    this.tracer = options.trace && new Tracer(this, options.trace);
  }

  get log(): Logger {
    const { options, tracer } = this;
    return (this.#log ??= options.log.logger(
      this.host,
      options.role,
      () => this.backend.now(),
      tracer?.logged.bind(tracer),
    ));
  }

  get aborts(): Aborts {
    return (this.#aborts ??= new Aborts());
  }

  get exposeStacks(): boolean {
    return this.options.exposeStacks ?? false;
  }

  get accepting(): boolean {
    return !this.ended && !this.channels.full;
  }

  needDispatcher(): Dispatcher {
    return (this.dispatcher ??= new Dispatcher(this));
  }

  greeting(): Greeting {
    const { maxMessageBytes, queueBytes, maxDepth } = this.limits;
    return { host: this.host, role: this.options.role, port: this.port, maxMessageBytes, queueBytes, maxDepth };
  }

  accept(connection: Connection): Endpoint {
    return this.channels.accept(connection);
  }

  alarm(): void {
    this.clock.alarm();
  }

  /** Runs the role. By the time this settles, every connection has been told to close, and the alarm is off. */
  run<Result>(role: Role<Result>, args: readonly string[]): Promise<Result> {
    return new Promise((returned, threw) => this.start(role, args, { returned, threw }));
  }

  /** As `run`, in a third of the memory, which counts in a simulation of a million processes. */
  start<Result>(role: Role<Result>, args: readonly string[], exit: Exit<Result>): void {
    this.tracer?.record({ e: "start", host: this.host, role: this.options.role });
    let outcome;
    try {
      outcome = Promise.resolve(role(this.node, args.slice()));
    } catch (error) {
      return this.#threw(error, exit);
    }
    outcome.then(
      (result) => void this.#returned(result, exit),
      (error: unknown) => this.#threw(error, exit),
    );
  }

  /** Makes every `serve` return, now and from now on. */
  stopServing(): void {
    this.stopping = true;
    this.dispatcher?.wake();
  }

  /** Ends it as `kill -9` would: none of its code runs again. */
  kill(): void {
    this.#end();
    this.channels.abortAll();
    this.tracer?.record({ e: "end", how: "killed" });
    this.clock.stop();
  }

  waitReports(): WaitReport[] {
    return this.waits
      .toArray()
      .map((wait) => ({ call: wait.describe(), since: wait.since, obstacle: wait.obstacle() }));
  }

  async #returned<Result>(result: Result, exit: Exit<Result>): Promise<void> {
    try {
      const unhandled = this.inbox.summary();
      if (unhandled) this.log.warn(`ended with messages that it never handled: ${unhandled}`);
      this.#end();
      const flushed = this.channels.closeAll();
      if (flushed) await flushed;
      this.tracer?.record({ e: "end", how: "done" });
    } catch (error) {
      this.#threw(error, exit);
      return;
    }
    this.clock.stop();
    exit.returned(result);
  }

  #threw(error: unknown, exit: Exit<never>): void {
    this.#end();
    // What has been written still goes, but a failure is not kept waiting for what has not.
    this.channels.closeNow();
    this.tracer?.record({ e: "end", how: "failed", error: messageOf(error) });
    this.clock.stop();
    exit.threw(error);
  }

  #end(): void {
    this.ended = true;
    for (let cell = this.waits.head; cell; cell = this.waits.head) cell.value.orphan();
    this.dispatcher?.timers.clear();
    this.inbox.clear();
  }
}
