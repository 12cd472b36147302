import type { Logger } from "pino";
import type { Role } from "../api/app.js";
import type { TypeTag } from "../api/message.js";
import type { Node } from "../api/node.js";
import type { Limits } from "../base/limits.js";
import type { LogSink } from "../base/log.js";
import { CallbackErrors } from "../dispatch/callback-errors.js";
import { Dispatcher } from "../dispatch/dispatcher.js";
import { messageOf } from "../errors.js";
import { Http } from "../http/http.js";
import type { Arrival, Channel, LocalProcess } from "../messaging/channel.js";
import { Channels } from "../messaging/channels.js";
import type { CloseReason, Connection, Endpoint, Greeting } from "../messaging/connection.js";
import type { Frame } from "../messaging/frame.js";
import { Inbox } from "../messaging/inbox.js";
import { HostDisk } from "../storage/disk.js";
import { requestsTo } from "../storage/disk-request.js";
import type { OpenRequest, Request } from "../waiting/request.js";
import { Waits } from "../waiting/waits.js";
import type { Backend, EventSink } from "./backend.js";
import { cleanUp, hasCleanups } from "./cleanups.js";
import { explainDelay } from "./explain-delay.js";
import { countLastMessages } from "./last-messages.js";
import { type Identity, type NodeParts, RuntimeNode } from "./runtime-node.js";
import { type Recorder, Tracer } from "./tracer.js";

export interface RuntimeOptions extends Identity {
  readonly limits: Limits;
  readonly log: LogSink;
  readonly exposeStacks?: boolean;
}

/** Hears how a role ended. */
export interface Exit<Result> {
  returned(result: Result): void;
  threw(error: unknown): void;
}

/** The processes that use HTTP. A field would make every other one larger. */
const httpParts = new WeakMap<Runtime, Http>();

/** One process. It makes the parts, passes each event to the one that it concerns, and ends them with the role. */
export class Runtime implements EventSink, LocalProcess, NodeParts {
  readonly node: Node;
  readonly limits: Limits;
  readonly waits: Waits;
  readonly inbox = new Inbox();
  readonly tracer: Tracer | undefined;
  /** The first port that it listens on, or 0. */
  #port = 0;
  #exit: Exit<unknown> | undefined = undefined;
  // Made on first use: a simulation may hold a million processes that need none of these.
  #channels: Channels | undefined = undefined;
  #dispatcher: Dispatcher | undefined = undefined;
  #disk: HostDisk | undefined = undefined;
  #greeting: Greeting | undefined = undefined;
  #log: Logger | undefined = undefined;

  /** @param trace Is told all that the process does. It adds the time and the process's name. */
  constructor(
    readonly backend: Backend,
    readonly identity: RuntimeOptions,
    trace?: Recorder,
  ) {
    this.limits = identity.limits;
    this.tracer = trace && new Tracer(trace);
    this.waits = new Waits(backend, this.limits.maxPending, this.tracer, this);
    this.node = new RuntimeNode(this);
  }

  get host(): string {
    return this.identity.host;
  }

  knowsHost(name: string): boolean {
    return this.identity.deployment.some(({ host }) => host === name);
  }

  get log(): Logger {
    return (this.#log ??= this.makeLog());
  }

  get channels(): Channels {
    return (this.#channels ??= new Channels(this, this.backend, this.inbox));
  }

  get dispatcher(): Dispatcher {
    return (this.#dispatcher ??= this.makeDispatcher());
  }

  get http(): Http {
    let http = httpParts.get(this);
    if (http === undefined) httpParts.set(this, (http = new Http(this, this.backend.http(this.tracer?.record))));
    return http;
  }

  get disk(): HostDisk {
    return (this.#disk ??= new HostDisk(requestsTo(this.backend, this.waits, this.tracer)));
  }

  warnOnce(text: string): void {
    if (this.identity.log.isNew(text)) this.log.warn(text);
  }

  woken(): void {
    this.waits.wakeups++;
  }

  listening(port: number): void {
    this.#port ||= port;
    this.#greeting = undefined;
  }

  // The role's life.

  /** Runs the role. By the time this settles, every connection has been told to close, and the alarm is off. */
  run<Result>(role: Role<Result>, args: readonly string[]): Promise<Result> {
    return new Promise((returned, threw) => this.start(role, args, { returned, threw }));
  }

  /** As `run`, in a third of the memory, which counts in a simulation of a million processes. */
  start<Result>(role: Role<Result>, args: readonly string[], exit: Exit<Result>): void {
    this.tracer?.record({ e: "start", host: this.host, role: this.identity.role });
    this.#exit = exit;
    let outcome;
    try {
      outcome = Promise.resolve(role(this.node, args.slice()));
    } catch (error) {
      return this.roleThrew(error);
    }
    outcome.then(this.roleReturned.bind(this), this.roleThrew.bind(this));
  }

  private roleReturned(result: unknown): void {
    if (hasCleanups(this.node)) {
      return void cleanUp(this.node).then(this.roleReturned.bind(this, result), this.roleThrew.bind(this));
    }
    const answered = httpParts.get(this)?.finishRequests();
    if (answered !== undefined) void answered.then(this.close.bind(this, result));
    else this.close(result);
  }

  private close(result: unknown): void {
    let flushed;
    try {
      const unhandled = this.inbox.summary();
      if (unhandled) this.log.warn(`ended with messages that it never handled: ${unhandled}`);
      this.end();
      flushed = this.#channels?.closeAll(this.waits);
    } catch (error) {
      return this.roleThrew(error);
    }
    if (flushed !== undefined) void flushed.then(this.done.bind(this, result));
    else this.done(result);
  }

  private done(result: unknown): void {
    this.tracer?.record({ e: "end", how: "done" });
    this.release();
    this.#exit?.returned(result);
  }

  private roleThrew(error: unknown): void {
    if (hasCleanups(this.node) && !this.ended)
      return void cleanUp(this.node, { error }).catch(this.roleThrew.bind(this));
    this.end();
    // What has been written still goes, but a failure is not kept waiting for what has not.
    this.#channels?.closeNow();
    this.tracer?.record({ e: "end", how: "failed", error: messageOf(error) });
    this.release();
    this.#exit?.threw(error);
  }

  private end(killed = false): void {
    this.tracer?.stopStates();
    httpParts.get(this)?.drop(killed);
    this.waits.end();
    this.#dispatcher?.timers.clear();
    this.inbox.clear();
  }

  /** A process that has been moved to the old generation would keep its young parts alive long after its end. */
  private release(): void {
    this.waits.stopClock();
    this.#greeting = undefined;
    if (this.#channels?.idle === true) this.#channels = undefined;
  }

  private makeLog(): Logger {
    const { identity, tracer, backend } = this;
    return identity.log.logger(identity.host, identity.role, () => backend.now(), tracer?.logged.bind(tracer));
  }

  private makeDispatcher(): Dispatcher {
    const { waits, inbox, tracer, identity } = this;
    return (waits.listener = inbox.listener =
      new Dispatcher(waits, inbox, tracer, new CallbackErrors(this, identity.exposeStacks ?? false)));
  }

  // What a backend asks and tells. An `Endpoint` is a channel, and a `Request` an open one.

  get wakeups(): number {
    return this.waits.wakeups;
  }

  get ended(): boolean {
    return this.waits.ended;
  }

  get accepting(): boolean {
    return !this.ended && !this.#channels?.full;
  }

  get usesInboundPeers(): boolean {
    return this.#channels?.usesInboundPeers ?? false;
  }

  get lastMessages(): number {
    return this.ended ? 0 : countLastMessages(this.inbox, this.#dispatcher);
  }

  greeting(): Greeting {
    const { host, role } = this.identity;
    const { maxMessageBytes, queueBytes, maxDepth } = this.limits;
    return (this.#greeting ??= { host, role, port: this.#port, maxMessageBytes, queueBytes, maxDepth });
  }

  explain(endpoint: Endpoint, type: TypeTag, id: number): string | undefined {
    return explainDelay(this.inbox, this.#dispatcher, this.waits, { channel: endpoint as Channel, type, id });
  }

  alarm(): void {
    this.waits.clock.alarm();
  }

  completed(request: Request, result: unknown): void {
    (request as OpenRequest).completed(result);
  }

  failed(request: Request, error: unknown): void {
    (request as OpenRequest).failed(error);
  }

  accepted(connection: Connection): Endpoint {
    return this.channels.accept(connection);
  }

  opened(endpoint: Endpoint, connection: Connection): void {
    (endpoint as Channel).opened(connection);
  }

  received(endpoint: Endpoint, frame: Frame): void {
    (endpoint as Channel).received(frame);
  }

  fetched(frame: Frame, arrived: boolean): void {
    this.inbox.fetched(frame as Arrival, arrived);
  }

  drained(endpoint: Endpoint): void {
    this.inbox.drained(endpoint as Channel);
  }

  closed(endpoint: Endpoint, reason: CloseReason): void {
    (endpoint as Channel).closed(reason);
  }

  warn(text: string): void {
    this.log.warn(text);
  }

  stopServing(): void {
    this.dispatcher.stopping = true;
    this.dispatcher.wake();
  }

  kill(): void {
    this.end(true);
    this.#channels?.abortAll();
    this.tracer?.record({ e: "end", how: "killed" });
    this.release();
  }
}
