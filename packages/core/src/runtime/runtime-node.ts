import type { Logger } from "pino";
import type { DeploymentEntry } from "../app.js";
import { type Duration, toSeconds } from "../duration.js";
import { FrameKind } from "../frame.js";
import type { MessageType, RpcType } from "../message.js";
import type * as api from "../node.js";
import { type AnyType, checkFunction, checkType, invalid } from "./arguments.js";
import type { Registration } from "./callbacks.js";
import { waitAll, waitAny } from "./combine.js";
import { Connect } from "./connect.js";
import { Compute, Listen, Measure, Sleep } from "./local-waits.js";
import { Outgoing } from "./outgoing.js";
import { Receive } from "./receive.js";
import type { Runtime } from "./runtime.js";
import { handle, serve } from "./serve.js";

type To = api.Peer | string;

/** The `node` that a role is given. It only hands each call to the part of the runtime that does it. */
export class RuntimeNode implements api.Node {
  readonly host: string;
  readonly role: string;
  readonly #runtime: Runtime;

  constructor(runtime: Runtime) {
    this.host = runtime.host;
    this.role = runtime.options.role;
    this.#runtime = runtime;
  }

  get props(): Readonly<Record<string, string>> {
    return this.#runtime.options.props;
  }

  get mode(): "sim" | "real" {
    return this.#runtime.backend.mode;
  }

  get deployment(): readonly DeploymentEntry[] {
    return this.#runtime.options.deployment;
  }

  get log(): Logger {
    return this.#runtime.log;
  }

  listen(port: number, options?: api.WaitOptions): Promise<number> {
    return new Listen(this.#runtime, port).start(options);
  }

  connect(address: string, options?: api.WaitOptions): Promise<api.Peer> {
    return new Connect(this.#runtime, address).start(options);
  }

  send<Payload>(to: To, type: MessageType<Payload>, payload: Payload, options?: api.SendOptions): Promise<void> {
    return new Outgoing(this.#runtime, FrameKind.Send, to, type, payload, options).start(options) as Promise<void>;
  }

  deliver<Payload>(to: To, type: MessageType<Payload>, payload: Payload, options?: api.SendOptions): api.Comm<void> {
    return new Outgoing(this.#runtime, FrameKind.Deliver, to, type, payload, options).startComm(
      options,
    ) as api.Comm<void>;
  }

  receive<Type extends api.AnyMessageType>(
    types: Type | readonly Type[],
    options?: api.ReceiveOptions<api.PayloadOf<Type>>,
  ): api.Comm<api.Received<Type>> {
    const receive = new Receive(this.#runtime, types, options as api.ReceiveOptions<unknown> | undefined);
    return receive.startComm(options) as api.Comm<api.Received<Type>>;
  }

  call<Request, Reply>(
    to: To,
    type: RpcType<Request, Reply>,
    request: Request,
    options?: api.SendOptions,
  ): api.Comm<Reply> {
    return new Outgoing(this.#runtime, FrameKind.Request, to, type, request, options).startComm(
      options,
    ) as api.Comm<Reply>;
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

  on(type: AnyType, callback: (payload: never, from: api.Peer) => unknown): () => void {
    checkType(type, "on");
    checkFunction(callback, "on");
    return this.#runtime.needDispatcher().on(type, callback as Registration["callback"]);
  }

  after(delay: Duration, callback: () => unknown): api.Timer {
    checkFunction(callback, "after");
    return this.#runtime.needDispatcher().timers.add(this.now(), toSeconds(delay, "after"), false, callback);
  }

  every(period: Duration, callback: () => unknown): api.Timer {
    checkFunction(callback, "every");
    const seconds = toSeconds(period, "every");
    if (seconds === 0) throw invalid("every", "a period longer than 0", period);
    return this.#runtime.needDispatcher().timers.add(this.now(), seconds, true, callback);
  }

  cancelTimers(): void {
    this.#runtime.dispatcher?.timers.clear();
  }

  handle(options?: api.WaitOptions): Promise<boolean> {
    return handle(this.#runtime, this.#runtime.needDispatcher(), options);
  }

  serve(options?: api.ServeOptions): Promise<void> {
    return serve(this.#runtime, this.#runtime.needDispatcher(), options);
  }

  now(): number {
    return this.#runtime.backend.now();
  }

  sleep(duration: Duration, options?: api.WaitOptions): Promise<void> {
    return new Sleep(this.#runtime, duration).start(options);
  }

  random(): number {
    return this.#runtime.options.random();
  }

  compute(flops: number, work?: undefined, options?: api.WaitOptions): Promise<void>;
  compute<Result>(flops: number, work: () => Result | Promise<Result>, options?: api.WaitOptions): Promise<Result>;
  compute(flops: number, work?: () => unknown, options?: api.WaitOptions): Promise<unknown> {
    return new Compute(this.#runtime, flops, work).start(options);
  }

  measure<Result>(work: () => unknown, options?: api.MeasureOptions): Promise<Result> {
    return new Measure(this.#runtime, work, options?.once).start(options) as Promise<Result>;
  }
}
