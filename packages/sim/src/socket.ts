import { type Connection, type Endpoint, type Frame, GrasError, type Greeting } from "#core";
import type { Incarnation } from "./incarnation.js";
import { Pipe } from "./pipe.js";

/** One end of a simulated connection. */
export class Socket implements Connection {
  /** Set while its runtime is listening to it. */
  endpoint: Endpoint | undefined = undefined;
  other!: Socket;
  outgoing!: Pipe;
  #wasCongested = false;

  private constructor(
    readonly owner: Incarnation,
    private readonly serial: number,
    readonly remote: Greeting,
  ) {}

  static pair(client: Incarnation, server: Incarnation, serial: number): [Socket, Socket] {
    const near = new Socket(client, serial, server.runtime.greeting());
    const far = new Socket(server, serial, client.runtime.greeting());
    near.other = far;
    far.other = near;
    near.outgoing = new Pipe(client.world.kernel, near, far);
    far.outgoing = new Pipe(client.world.kernel, far, near);
    return [near, far];
  }

  get id(): string {
    return `c${this.serial}`;
  }

  get open(): boolean {
    return this.endpoint !== undefined;
  }

  get backlogBytes(): number {
    return this.outgoing.backlogBytes;
  }

  write(frame: Frame): void {
    try {
      this.outgoing.write(frame);
    } catch (error) {
      if (!(error instanceof GrasError && error.code === "NO_ROUTE")) throw error;
      return this.break(error.message);
    }
    this.#wasCongested ||= this.backlogBytes >= this.owner.runtime.limits.queueBytes;
  }

  fetch(frame: Frame, done: (arrived: boolean) => void): void {
    try {
      this.other.outgoing.fetch(frame, done);
    } catch (error) {
      if (!(error instanceof GrasError && error.code === "NO_ROUTE")) throw error;
      this.break(error.message);
      this.other.outgoing.fetch(frame, done);
    }
  }

  close(): void {
    this.endpoint = undefined;
    this.outgoing.end();
    // A living process may still ask for the body of a `deliver` that was announced before it closed.
    if (this.owner.runtime.ended) this.other.outgoing.break();
  }

  abort(): void {
    this.endpoint = undefined;
    this.break("the peer dropped the connection");
  }

  /** Loses what is on its way, and tells both ends. */
  break(why: string): void {
    for (const socket of [this, this.other]) {
      socket.outgoing.break();
      if (socket.open) this.owner.world.kernel.post(socket.owner, () => socket.#lost(why));
    }
  }

  received(frame: Frame): void {
    this.endpoint?.received(frame);
  }

  drained(): void {
    if (this.#wasCongested) this.owner.world.kernel.post(this.owner, () => this.endpoint?.drained());
    this.#wasCongested = false;
  }

  ended(): void {
    this.#lost("the peer closed the connection");
  }

  #lost(message: string): void {
    const { endpoint } = this;
    this.endpoint = undefined;
    endpoint?.closed({ code: "CONNECTION_LOST", message });
  }
}
