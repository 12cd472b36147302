import type { Address, Cancellable, Dialing, DiskCall, Endpoint, HttpTransport, Limits, Request } from "#core";
import type { LiveBackend, LiveSink } from "#replay";
import type { Acceptor } from "../accept/handshake.js";
import { Listener } from "../accept/listener.js";
import { Upgrader } from "../accept/upgrader.js";
import { Dial } from "../dial/dial.js";
import { RealDisk } from "../disk/real-disk.js";
import type { Credentials } from "../handshake/credentials.js";
import type { LocalEnd } from "../handshake/local-end.js";
import type { HttpNetwork } from "../http/network.js";
import { RealHttp } from "../http/transport.js";
import { SocketConnection } from "../transport/connection.js";
import { EventQueue } from "../transport/event-queue.js";
import type { Resource } from "../transport/resource.js";
import type { Session } from "../transport/session.js";
import { Clock } from "./clock.js";

export interface BackendOptions {
  readonly limits: Limits;
  readonly credentials: Credentials;
  readonly network: HttpNetwork;
  /** Holds the host's folder. False if it has no disk. */
  readonly dataDir: string | false;
  /** When `now()` was 0, in milliseconds since 1970. The default is now. */
  readonly epoch: number | undefined;
  readonly random: () => number;
}

/** One process's world: the machine's clock and disk, and WebSockets. It turns what they report into events. */
export class RealBackend implements LiveBackend {
  readonly mode = "real";
  readonly lags = true;
  readonly random: () => number;
  /** When `now()` was 0, in milliseconds since 1970. */
  readonly epoch: number;
  readonly #network: HttpNetwork;
  readonly #local: LocalEnd;
  readonly #clock: Clock;
  readonly #events = new EventQueue(() => this.#sink.wakeups);
  readonly #resources = new Set<Resource>();
  readonly #dataDir: string | false;
  #disk: RealDisk | undefined = undefined;
  #sink!: LiveSink;

  constructor({ limits, credentials, network, dataDir, epoch, random }: BackendOptions) {
    this.random = random;
    this.#network = network;
    this.#dataDir = dataDir;
    this.#local = { ...credentials, limits, greeting: () => this.#sink.greeting() };
    this.#clock = new Clock(epoch, () => this.#events.post(() => this.#sink.alarm()));
    this.epoch = epoch ?? performance.timeOrigin + performance.now();
  }

  /** Comes before any request. `shutDown` must follow. */
  start(sink: LiveSink): void {
    this.#sink = sink;
    this.#clock.start();
  }

  now(): number {
    return this.#clock.now();
  }

  setAlarm(at: number): void {
    this.#clock.setAlarm(at);
  }

  listen(port: number, request: Request): void {
    const acceptor: Acceptor = {
      accepting: () => this.#sink.accepting,
      accept: (session) => {
        this.#adopt(session, (connection) => (this.#sink.accepting ? this.#sink.accepted(connection) : undefined));
      },
    };
    const warn = (text: string): void => this.#events.post(() => this.#sink.warn(text));
    new Listener(port, this.#network, new Upgrader(this.#local, acceptor, warn), warn, this.#resources).port.then(
      (bound) => this.#events.post(() => this.#sink.completed(request, bound)),
      (error: unknown) => this.#events.post(() => this.#sink.failed(request, error)),
    );
  }

  http(): HttpTransport {
    return new RealHttp(this.#network, this.#local, this.#events, this.#sink, this.#resources);
  }

  dial(address: Address, endpoint: Endpoint): Dialing {
    const dial = new Dial(address, this.#network, this.#local, this.#resources, {
      connected: (session) => {
        this.#adopt(session, (connection) => {
          if (dial.cancelled) return undefined;
          this.#sink.opened(endpoint, connection);
          return endpoint;
        });
      },
      refused: (reason) => {
        this.#events.post(() => {
          if (!dial.cancelled) this.#sink.closed(endpoint, reason);
        });
      },
    });
    return dial;
  }

  disk(call: DiskCall, request: Request): void {
    if (this.#disk === undefined) this.#resources.add((this.#disk = new RealDisk(this.#dataDir, this.#network.host)));
    this.#disk.perform(call).then(
      (result) => this.#events.post(() => this.#sink.completed(request, result)),
      (error: unknown) => this.#events.post(() => this.#sink.failed(request, error)),
    );
  }

  compute(_flops: number, request: Request): Cancellable {
    const immediate = this.#completeAfterIo(request);
    return { cancel: () => clearImmediate(immediate) };
  }

  flush(): void {
    this.#events.runIdleActions();
  }

  yieldToIo(request: Request): boolean {
    if (!this.isIoStarved()) return false;
    this.#completeAfterIo(request);
    return true;
  }

  isIoStarved(): boolean {
    return this.#clock.isIoStarved();
  }

  whenIdle(action: () => void): void {
    this.#events.whenIdle(action);
  }

  post(step: () => void): void {
    this.#events.post(step);
  }

  /** Stops listening and dialling, and resolves when every connection has flushed and closed. */
  async shutDown(): Promise<void> {
    await Promise.all([...this.#resources].map((resource) => resource.release()));
    // The last warnings may still be in the queue.
    await new Promise<void>((resolve) => this.#events.whenIdle(resolve));
    this.#clock.stop();
  }

  /** `introduce` tells the runtime of the new connection, in its turn and so ahead of any frame. */
  #adopt(session: Session, introduce: (connection: SocketConnection) => Endpoint | undefined): void {
    const connection = new SocketConnection(session, this.#local.limits, this.#events, this.#sink);
    this.#resources.add(connection);
    void connection.released.then(() => this.#resources.delete(connection));
    this.#events.post(() => connection.attach(introduce(connection)));
  }

  #completeAfterIo(request: Request): NodeJS.Immediate {
    return setImmediate(() => this.#events.post(() => this.#sink.completed(request, undefined)));
  }
}
