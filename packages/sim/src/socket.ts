import { type Connection, type Endpoint, type Frame, GrasError, type Greeting } from "#core";
import type { Incarnation } from "./incarnation.js";
import { type KernelEvent, kernelEvent } from "./kernel.js";
import { LINK_OFF, Pipe } from "./pipe.js";

/** One end of a simulated connection. */
export class Socket implements Connection {
  /** Set while its runtime is listening to it. */
  endpoint: Endpoint | undefined = undefined;
  other!: Socket;
  outgoing!: Pipe;
  #wasCongested = false;
  /** Set while it hears nothing from the other end. */
  #watchdog: KernelEvent | undefined = undefined;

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
      if (!(error instanceof GrasError)) throw error;
      return this.break(error.message);
    }
    this.#wasCongested ||= this.backlogBytes >= this.owner.runtime.limits.queueBytes;
  }

  fetch(frame: Frame, done: (arrived: boolean) => void): void {
    try {
      this.other.outgoing.fetch(frame, done);
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      this.break(error.message);
      this.other.outgoing.fetch(frame, done);
    }
  }

  close(): void {
    this.#deafen();
    this.outgoing.end();
    // A living process may still ask for the body of a `deliver` that was announced before it closed.
    if (this.owner.runtime.ended) this.other.outgoing.break();
  }

  abort(): void {
    this.#deafen();
    this.break("the peer dropped the connection");
  }

  /** Loses what is on its way, and tells both ends. */
  break(why: string): void {
    for (const socket of [this, this.other]) {
      socket.outgoing.break();
      if (socket.open) this.owner.world.kernel.post(socket.owner, () => socket.#lost(why));
    }
  }

  /** The network has changed. A cut breaks a transfer at once, and an idle connection when its heartbeats are missed. */
  review(): void {
    const pipes = [this.outgoing, this.other.outgoing];
    if (pipes.some((pipe) => pipe.cut && pipe.busy)) this.break(LINK_OFF);
    else this.#watch(pipes.some((pipe) => pipe.cut));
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
    this.#deafen();
    endpoint?.closed({ code: "CONNECTION_LOST", message });
  }

  #deafen(): void {
    this.endpoint = undefined;
    this.#watch(false);
    this.owner.world.network.sockets.delete(this);
  }

  #watch(silent: boolean): void {
    const { kernel } = this.owner.world;
    if (!silent) {
      if (this.#watchdog) kernel.at(this.#watchdog, Infinity);
      this.#watchdog = undefined;
    } else if (!this.#watchdog) {
      const { silence } = this.owner.runtime.limits;
      this.#watchdog = kernelEvent(this.owner, () => this.break(`the peer was silent for ${silence} s`));
      kernel.at(this.#watchdog, kernel.now + silence);
    }
  }
}
