import type { Logger } from "pino";
import type { DeploymentEntry } from "./deployment.js";
import type { Disk, Journal } from "./disk.js";
import type { Description } from "../data/description.js";
import type { Duration } from "../base/duration.js";
import type { MessageType, RpcType, StreamType } from "./message.js";
import type { HttpNode } from "./http.js";
import type { State } from "./state.js";
import type { WaitOptions } from "./wait-options.js";

export type { WaitOptions };

/** A callback returns this to hand the message to the callback registered before it. */
export const PASS: unique symbol = Symbol.for("gras-ts.pass");

export interface SendOptions extends WaitOptions {
  /** The exact size that the simulator charges. The real backend ignores it. */
  readonly simulatedBytes?: number | undefined;
}

export interface MeasureOptions extends WaitOptions {
  /** Only the first call with this key in a simulation is timed, and later ones cost the same. The work still runs. */
  readonly once?: string | undefined;
}

export interface ReceiveOptions<Payload> extends WaitOptions {
  /** Only from this connection, or from peers with this address or host name. */
  readonly from?: Peer | string | undefined;
  /** Only a message for which this is true. It may be asked more than once about one message. */
  readonly filter?: ((payload: Payload, from: Peer) => boolean) | undefined;
}

export interface ServeOptions extends WaitOptions {
  /** Returns once this is true. It is asked at the start, after each callback, and after any other call has ended. */
  readonly until?: (() => boolean) | undefined;
  /** Returns after this long. */
  readonly duration?: Duration | undefined;
  /** How many callbacks may be running at once. The default is 1. */
  readonly concurrency?: number | undefined;
}

/** One connection. Once closed, it stays closed. */
export interface Peer {
  /** The host name of the process at the other end. */
  readonly host: string;
  /** The address that was dialled; or, if the peer dialled, its host and the first port that it listened on (or 0). */
  readonly address: string;
  readonly closed: boolean;
  /** Closes after what has been sent. What has arrived can still be received. */
  close(): void;
  /** Resolves once it has closed, for whatever reason. */
  whenClosed(): Promise<Closure>;
}

/** How a connection ended. */
export interface Closure {
  /** True if either end closed it, as a role does that returns. False if it broke, or the peer threw or was killed. */
  readonly orderly: boolean;
  readonly reason: string;
}

/** A communication under way. */
export interface Comm<Result> extends Promise<Result> {
  /** Whether it has ended, well or badly. */
  readonly done: boolean;
  /** Ends it with `CANCELLED`, unless it has ended already. */
  cancel(): void;
}

export interface Timer {
  cancel(): void;
}

/** What `receive` resolves to. For several types it is a union, which `type.name` does not narrow but `is` does. */
export type Received<Type extends AnyMessageType> = Type extends unknown
  ? { readonly type: Type; readonly payload: PayloadOf<Type>; readonly from: Peer }
  : never;

/** A message that `probe` has found. Its sender, if it waits, goes on waiting until one of these is called. */
export interface Offer {
  /** Resolves once the message has arrived whole. Offers that are accepted together travel side by side. */
  accept(options?: Pick<WaitOptions, "label">): Promise<void>;
  /** Makes the sender's `deliver` fail with `REMOTE_ERROR`. */
  refuse(reason: string): void;
}

export type AnyMessageType = MessageType<unknown>;
export type PayloadOf<Type> = Type extends MessageType<infer Payload> ? Payload : never;
export type Results<Comms extends readonly Comm<unknown>[]> = { -readonly [I in keyof Comms]: Awaited<Comms[I]> };

/** A callback's third argument. */
export interface CallContext {
  /** Aborts when the caller times out, cancels or is lost. That of a one-way message never does. */
  readonly signal: AbortSignal;
}

export type Callback<Payload, Result> = (
  payload: Payload,
  from: Peer,
  context: CallContext,
) => Result | typeof PASS | Promise<Result | typeof PASS>;

/** A process's whole view of the world. Every call means the same in simulation and for real. */
export interface Node extends HttpNode {
  readonly host: string;
  readonly role: string;
  /** Which of the processes with this host and role it is, from 0, in the order of the deployment. */
  readonly ordinal: number;
  readonly props: Readonly<Record<string, string>>;
  readonly mode: "sim" | "real";
  /** Every entry of the deployment, so that a role can find the others. */
  readonly deployment: readonly DeploymentEntry[];
  /** A pino logger on this node's clock. */
  readonly log: Logger;
  /** The files of this host, as in `node:fs/promises`. They outlive the process. */
  readonly disk: Disk;

  /** Opens the journal in this file of the disk, or makes it. */
  journal<Value>(name: string, description: Description<Value>): Promise<Journal<Value>>;

  /** Accepts connections. Port 0 picks a free one. Resolves to the port. */
  listen(port: number, options?: WaitOptions): Promise<number>;
  /** Opens a new connection to `"host:port"`. Waits for the listener, for 30 s by default. */
  connect(address: string, options?: WaitOptions): Promise<Peer>;

  /** Resolves once queued, and waits while the queue is full. In order on each connection, at most once. */
  send(to: Peer | string, type: MessageType<void>): Promise<void>;
  send<Payload>(
    to: Peer | string,
    type: MessageType<Payload>,
    payload: NoInfer<Payload>,
    options?: SendOptions,
  ): Promise<void>;
  /** A rendezvous: resolves once the receiver has taken the message. */
  deliver(to: Peer | string, type: MessageType<void>): Comm<void>;
  deliver<Payload>(
    to: Peer | string,
    type: MessageType<Payload>,
    payload: NoInfer<Payload>,
    options?: SendOptions,
  ): Comm<void>;
  /** Takes the oldest matching message, ahead of any callback. Other messages stay queued. */
  receive<Type extends AnyMessageType>(
    types: Type | readonly Type[],
    options?: ReceiveOptions<PayloadOf<Type>>,
  ): Comm<Received<Type>>;
  /** As `receive`, but in simulation a `deliver` is found as soon as it is made, and travels only once it is accepted. */
  probe<Type extends AnyMessageType>(
    types: Type | readonly Type[],
    options?: ReceiveOptions<PayloadOf<Type>>,
  ): Comm<Received<Type> & Offer>;
  /** Resolves to the result of the peer's callback. Gives up after 30 s by default. */
  call<Reply>(to: Peer | string, type: RpcType<void, Reply>): Comm<Reply>;
  call<Request, Reply>(
    to: Peer | string,
    type: RpcType<Request, Reply>,
    request: NoInfer<Request>,
    options?: SendOptions,
  ): Comm<Reply>;
  /** The items of the peer's callback, which a slow reader holds back. `timeout` is for the whole stream. */
  stream<Item>(to: Peer | string, type: StreamType<void, Item>): AsyncIterableIterator<Item>;
  stream<Request, Item>(
    to: Peer | string,
    type: StreamType<Request, Item>,
    request: NoInfer<Request>,
    options?: SendOptions,
  ): AsyncIterableIterator<Item>;
  /** The results of all, or the first failure. */
  waitAll<const Comms extends readonly Comm<unknown>[]>(comms: Comms, options?: WaitOptions): Promise<Results<Comms>>;
  /** The index of the first to end, well or badly. */
  waitAny(comms: readonly Comm<unknown>[], options?: WaitOptions): Promise<number>;

  /** Registers a callback, and returns its remover. The newest runs first, and may return `PASS` to hand on. */
  on<Payload, Reply = unknown, Item = never>(
    type: RpcType<Payload, Reply> | MessageType<Payload> | StreamType<Payload, Item>,
    callback: NoInfer<Callback<Payload, [Item] extends [never] ? Reply : AsyncIterable<Item> | Iterable<Item>>>,
  ): () => void;
  /** Runs `callback` once, from `handle` or `serve`, no sooner than `delay` from now. */
  after(delay: Duration, callback: () => unknown): Timer;
  /** Runs `callback` for each whole `period` from now, from `handle` or `serve`, without drift. */
  every(period: Duration, callback: () => unknown): Timer;
  cancelTimers(): void;
  /** Runs one due timer or one callback. Resolves to false on timeout. */
  handle(options?: WaitOptions): Promise<boolean>;
  /** Handles in a loop. */
  serve(options?: ServeOptions): Promise<void>;

  /** Runs `cleanup` when the role has returned or thrown, while the node still works. The newest runs first. */
  defer(cleanup: (end: { readonly failed: boolean }) => unknown): void;

  /** Lets a test read a value of this process, with `sim.read`. `read` is called only then, and must change nothing. */
  expose<Value>(state: State<Value>, read: () => NoInfer<Value>): void;
  /** A point at which `check` may delay this process, or begin a fault such as a crash. Elsewhere it resolves at once. */
  failpoint(name: string): Promise<void>;

  /** Resolves at once. But `explore` holds it back for 30 s, so that what follows, such as failure detection, is in no race. */
  background(): Promise<void>;
  /** Runs `work`, and resolves to its result. A trace shows that time as one state with this name. */
  span<Result>(name: string, work: () => Result | Promise<Result>): Promise<Result>;

  /** Seconds on a monotonic clock. */
  now(): number;
  sleep(duration: Duration, options?: WaitOptions): Promise<void>;
  /** A number in [0, 1), from this process's seeded stream. */
  random(): number;
  /** Runs `work` in both modes. The simulator also charges `flops` to the host's CPU. */
  compute(flops: number, work?: undefined, options?: WaitOptions): Promise<void>;
  compute<Result>(flops: number, work: () => Result | Promise<Result>, options?: WaitOptions): Promise<Result>;
  /**
   * Runs `work`, which must not be async, in both modes. The simulator also charges the time that it really took, scaled
   * to the host, and so the run is no longer deterministic.
   */
  measure<Result>(
    work: () => Result extends Promise<unknown> ? never : Result,
    options?: MeasureOptions,
  ): Promise<Result>;
}
