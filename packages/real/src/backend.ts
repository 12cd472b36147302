import { type Address, type Backend, type Dialing, type Endpoint, Runtime } from "#core";
import { Clock } from "./clock.js";
import type { Context } from "./context.js";
import { Dial } from "./dial.js";
import type { Directory } from "./directory.js";
import { Listener } from "./listener.js";
import { Pump } from "./pump.js";

export interface Placement extends Pick<Context, "access" | "hosts"> {
  readonly bind?: string;
  readonly epoch?: number;
  readonly directory?: Directory;
}

/** One process's world: the machine's clock, and WebSockets. */
export class RealBackend implements Backend {
  readonly mode = "real";
  readonly runtime: Runtime;
  readonly #clock: Clock;
  readonly #context: Context;

  constructor(settings: ConstructorParameters<typeof Runtime>[1], placement: Placement) {
    const { bind, epoch, directory, access, hosts } = placement;
    const pump = new Pump(() => this.runtime.wakeups);
    this.#clock = new Clock(epoch, () => pump.post(() => this.runtime.alarm()));
    this.runtime = new Runtime(this, settings);
    this.#context = {
      runtime: this.runtime,
      pump,
      limits: settings.limits,
      host: settings.host,
      bind: bind === "localhost" ? undefined : bind,
      access,
      hosts,
      directory,
      resources: new Set(),
    };
    this.#clock.start();
  }

  now(): number {
    return this.#clock.now();
  }

  setAlarm(at: number): void {
    this.#clock.setAlarm(at);
  }

  listen(port: number): Promise<number> {
    return new Listener(this.#context, port).port;
  }

  dial(address: Address, endpoint: Endpoint): Dialing {
    return new Dial(this.#context, address, endpoint);
  }

  compute(_flops: number, done: () => void): () => void {
    const immediate = setImmediate(() => this.#context.pump.post(done));
    return () => clearImmediate(immediate);
  }

  flush(): void {
    this.#context.pump.hurry();
  }

  breathe(): Promise<void> | undefined {
    return this.#clock.breathe();
  }

  /** Stops listening and dialling, and resolves when every connection has flushed and closed. */
  async shutDown(): Promise<void> {
    await Promise.all([...this.#context.resources].map((resource) => resource.release()));
    this.#clock.stop();
  }
}
