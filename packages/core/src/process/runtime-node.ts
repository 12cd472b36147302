import type { Logger } from "pino";
import type { DeploymentEntry } from "../api/deployment.js";
import type { Disk, Journal } from "../api/disk.js";
import type { HttpNode } from "../api/http.js";
import { type AnyType, checkType, type MessageType, type RpcType, type StreamType } from "../api/message.js";
import type * as api from "../api/node.js";
import { expose, type State } from "../api/state.js";
import { checkFunction, checkLabel, invalid } from "../base/arguments.js";
import { type Duration, toSeconds } from "../base/duration.js";
import type { Description } from "../data/index.js";
import type { AnyCallback } from "../dispatch/callbacks.js";
import type { Dispatcher } from "../dispatch/dispatcher.js";
import { handle, serve } from "../dispatch/serve.js";
import type { Channels } from "../messaging/channels.js";
import { Connect, DEFAULT_TIMEOUT_SECONDS } from "../messaging/connect.js";
import { FrameKind } from "../messaging/frame.js";
import type { Inbox } from "../messaging/inbox.js";
import { Listen } from "../messaging/listen.js";
import { Outgoing } from "../messaging/outgoing.js";
import { StreamReader } from "../messaging/outgoing-stream.js";
import { Probe } from "../messaging/probe.js";
import { Receive } from "../messaging/receive.js";
import { Selector } from "../messaging/selector.js";
import { type JournalOwner, openJournal } from "../storage/journal.js";
import { waitAll, waitAny } from "../waiting/combine.js";
import { Compute, Measure } from "../waiting/compute.js";
import { Failpoint } from "../waiting/failpoint.js";
import { Sleep } from "../waiting/sleep.js";
import { type Operation, Wait } from "../waiting/wait.js";
import type { Waits } from "../waiting/waits.js";
import type { Backend } from "./backend.js";
import { type Cleanup, defer } from "./cleanups.js";
import type { Tracer } from "./tracer.js";

export interface Identity {
  readonly host: string;
  readonly role: string;
  readonly ordinal: number;
  readonly props: Readonly<Record<string, string>>;
  readonly deployment: readonly DeploymentEntry[];
}

/** The parts that do a node's work. */
export interface NodeParts extends JournalOwner {
  readonly identity: Identity;
  readonly backend: Backend;
  readonly log: Logger;
  readonly waits: Waits;
  readonly inbox: Inbox;
  readonly channels: Channels;
  readonly dispatcher: Dispatcher;
  readonly http: HttpNode;
  readonly tracer: Tracer | undefined;
  listening(port: number): void;
}

type To = api.Peer | string;

/** The `node` that a role is given. It only hands each call to the part that does it. */
export class RuntimeNode implements api.Node {
  readonly host: string;
  readonly role: string;
  readonly #parts: NodeParts;

  constructor(parts: NodeParts) {
    this.host = parts.identity.host;
    this.role = parts.identity.role;
    this.#parts = parts;
  }

  get ordinal(): number {
    return this.#parts.identity.ordinal;
  }

  get props(): Readonly<Record<string, string>> {
    return this.#parts.identity.props;
  }

  get mode(): "sim" | "real" {
    return this.#parts.backend.mode;
  }

  get deployment(): readonly DeploymentEntry[] {
    return this.#parts.identity.deployment;
  }

  get log(): Logger {
    return this.#parts.log;
  }

  get disk(): Disk {
    return this.#parts.disk;
  }

  journal<Value>(name: string, description: Description<Value>): Promise<Journal<Value>> {
    return openJournal(this.#parts, name, description);
  }

  listen(port: number, options?: api.WaitOptions): Promise<number> {
    return this.#wait(new Listen(this.#parts.backend, port, this.#parts)).start(options);
  }

  listenHttp(...args: Parameters<HttpNode["listenHttp"]>): Promise<number> {
    return this.#parts.http.listenHttp(...args);
  }

  /** Bound, as programs hand it to libraries. */
  get fetch(): HttpNode["fetch"] {
    return (input, init) => this.#parts.http.fetch(input, init);
  }

  connect(address: string, options?: api.WaitOptions): Promise<api.Peer> {
    return this.#wait(new Connect(this.#parts.channels, address)).start(options);
  }

  send<Payload>(to: To, type: MessageType<Payload>, payload?: Payload, options?: api.SendOptions): Promise<void> {
    const send = new Outgoing(this.#parts.channels, FrameKind.Send, to, type, payload, options?.simulatedBytes);
    return this.#wait(send).start(options) as Promise<void>;
  }

  deliver<Payload>(to: To, type: MessageType<Payload>, payload?: Payload, options?: api.SendOptions): api.Comm<void> {
    const deliver = new Outgoing(this.#parts.channels, FrameKind.Deliver, to, type, payload, options?.simulatedBytes);
    return this.#wait(deliver).startComm(options) as api.Comm<void>;
  }

  receive<Type extends api.AnyMessageType>(
    types: Type | readonly Type[],
    options?: api.ReceiveOptions<api.PayloadOf<Type>>,
  ): api.Comm<api.Received<Type>> {
    const receive = new Receive(this.#parts.inbox, types, this.#selector(options as api.ReceiveOptions<unknown>));
    return this.#wait(receive).startComm(options) as api.Comm<api.Received<Type>>;
  }

  probe<Type extends api.AnyMessageType>(
    types: Type | readonly Type[],
    options?: api.ReceiveOptions<api.PayloadOf<Type>>,
  ): api.Comm<api.Received<Type> & api.Offer> {
    const probe = new Probe(this.#parts.inbox, types, this.#selector(options as api.ReceiveOptions<unknown>));
    return this.#wait(probe).startComm(options) as api.Comm<api.Received<Type> & api.Offer>;
  }

  call<Request, Reply>(
    to: To,
    type: RpcType<Request, Reply>,
    request?: Request,
    options?: api.SendOptions,
  ): api.Comm<Reply> {
    const call = new Outgoing(this.#parts.channels, FrameKind.Request, to, type, request, options?.simulatedBytes);
    return this.#wait(call).startComm(options) as api.Comm<Reply>;
  }

  stream<Request, Item>(
    to: To,
    type: StreamType<Request, Item>,
    request?: Request,
    options?: api.SendOptions,
  ): AsyncIterableIterator<Item> {
    return new StreamReader(this.#parts, to, type, request, options);
  }

  waitAll<const Comms extends readonly api.Comm<unknown>[]>(
    comms: Comms,
    options?: api.WaitOptions,
  ): Promise<api.Results<Comms>> {
    return waitAll(comms, options);
  }

  waitAny(comms: readonly api.Comm<unknown>[], options?: api.WaitOptions): Promise<number> {
    return waitAny(comms, options);
  }

  on(type: AnyType, callback: (payload: never, from: api.Peer, context: api.CallContext) => unknown): () => void {
    checkType(type, "on");
    checkFunction(callback, "on");
    return this.#parts.dispatcher.on(type, callback as AnyCallback);
  }

  after(delay: Duration, callback: () => unknown): api.Timer {
    checkFunction(callback, "after");
    return this.#parts.dispatcher.timers.add(this.#parts.backend.now(), toSeconds(delay, "after"), false, callback);
  }

  every(period: Duration, callback: () => unknown): api.Timer {
    checkFunction(callback, "every");
    const seconds = toSeconds(period, "every");
    if (seconds === 0) throw invalid("every", "a period longer than 0", period);
    return this.#parts.dispatcher.timers.add(this.#parts.backend.now(), seconds, true, callback);
  }

  cancelTimers(): void {
    this.#parts.dispatcher.timers.clear();
  }

  handle(options?: api.WaitOptions): Promise<boolean> {
    if (options !== undefined) this.#parts.waits.checkNames(options, "handle");
    return handle(this.#parts.dispatcher, this.#parts.backend, options);
  }

  serve(options?: api.ServeOptions): Promise<void> {
    if (options !== undefined) this.#parts.waits.checkNames(options, "serve");
    return serve(this.#parts.dispatcher, this.#parts.backend, options);
  }

  defer(cleanup: Cleanup): void {
    checkFunction(cleanup, "defer");
    defer(this, cleanup);
  }

  expose<Value>(state: State<Value>, read: () => Value): void {
    expose(this, state, read);
  }

  async failpoint(name: string): Promise<void> {
    checkLabel(name, "failpoint");
    const seconds = this.#parts.backend.failpoint?.(name) ?? 0;
    if (seconds > 0) await this.#wait(new Failpoint(this.#parts.waits.clock, seconds, name)).start(undefined);
  }

  background(): Promise<void> {
    const { backend, waits } = this.#parts;
    if (backend.isExplored !== true) return Promise.resolve();
    return this.#wait(new Sleep(waits.clock, DEFAULT_TIMEOUT_SECONDS, true)).start({ label: "background()" });
  }

  async span<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result> {
    checkLabel(name, "span");
    checkFunction(work, "span");
    const leave = this.#parts.tracer?.span(name);
    try {
      return await work();
    } finally {
      leave?.();
    }
  }

  now(): number {
    const { backend } = this.#parts;
    return backend.nowForApplication === undefined ? backend.now() : backend.nowForApplication();
  }

  sleep(duration: Duration, options?: api.WaitOptions): Promise<void> {
    return this.#wait(new Sleep(this.#parts.waits.clock, duration)).start(options);
  }

  random(): number {
    return this.#parts.backend.random();
  }

  compute(flops: number, work?: undefined, options?: api.WaitOptions): Promise<void>;
  compute<Result>(flops: number, work: () => Result | Promise<Result>, options?: api.WaitOptions): Promise<Result>;
  compute(flops: number, work?: () => unknown, options?: api.WaitOptions): Promise<unknown> {
    return this.#wait(new Compute(this.#parts.backend, flops, work)).start(options);
  }

  measure<Result>(work: () => unknown, options?: api.MeasureOptions): Promise<Result> {
    return this.#wait(new Measure(this.#parts.backend, work, options?.once)).start(options) as Promise<Result>;
  }

  #selector(options: api.ReceiveOptions<unknown> | undefined): Selector | undefined {
    const selects = options?.from !== undefined || options?.filter !== undefined;
    return selects ? new Selector(options, this.#parts.channels) : undefined;
  }

  #wait<Result>(operation: Operation<Result>): Wait<Result> {
    return new Wait(this.#parts.waits, operation);
  }
}
