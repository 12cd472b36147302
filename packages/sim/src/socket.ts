import { type Cell, type Connection, type Endpoint, type Frame, GrasError, type Greeting } from "#core";
import type { Incarnation } from "./incarnation.js";
import { type KernelEvent, kernelEvent } from "./kernel.js";
import { LINK_OFF, Pipe, realBytes } from "./pipe.js";
import type { Wire } from "./wire.js";

/** One end of a simulated connection. */
export class Socket implements Connection {
  /** Set while its runtime is listening to it. */
  endpoint: Endpoint | undefined = undefined;
  /** Its place among the network's open sockets. */
  cell: Cell<Socket> | undefined = undefined;
  other!: Socket;
  outgoing!: Wire;
  #wasCongested = false;
  /** Set while it hears nothing from the other end. */
  #watchdog: KernelEvent | undefined = undefined;

  private constructor(
    readonly owner: Incarnation,
    private readonly serial: number,
    readonly remote: Greeting,
    readonly inbound: boolean,
  ) {}

  static pair(client: Incarnation, server: Incarnation, serial: number): [Socket, Socket] {
    const near = new Socket(client, serial, server.runtime.greeting(), false);
    const far = new Socket(server, serial, client.runtime.greeting(), true);
    near.other = far;
    far.other = near;
    const { kernel } = client.world;
    near.outgoing = kernel.steering?.wire(near, far) ?? new Pipe(kernel, near, far);
    far.outgoing = kernel.steering?.wire(far, near) ?? new Pipe(kernel, far, near);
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

  chargedBytes(frame: Frame): number {
    return frame.simulatedBytes ?? realBytes(frame);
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
    if (this.owner.runtime.ended || this.other.outgoing.stalled) this.other.outgoing.break();
  }

  abort(): void {
    this.#deafen();
    this.#reset("the peer dropped the connection");
  }

  /** Loses what is on its way, and tells both ends at once. */
  break(why: string): void {
    for (const socket of [this, this.other]) {
      socket.outgoing.break();
      if (socket.open) this.owner.world.kernel.post(socket.owner.process, () => socket.lost(why));
    }
  }

  /**
   * The network has changed. A link that is off breaks a transfer at once, as in SimGrid. Anything else that stops
   * heartbeats breaks the connection only after the silence, as on a real network.
   */
  review(): void {
    const { weather } = this.owner.world;
    const incoming = this.other.outgoing;
    if ([this.outgoing, incoming].some((wire) => wire.cut && wire.busy)) return this.break(LINK_OFF);
    const [from, to] = [this.other.owner, this.owner];
    incoming.stalled = weather.stalls(from.host, to.host);
    const silent =
      incoming.cut || this.outgoing.cut || weather.cuts(from.host, to.host) || from.process.parked !== undefined;
    // A frozen process does not count the time that it was not listening.
    this.#watch(silent && !to.process.parked);
  }

  received(frame: Frame): void {
    this.endpoint?.received(frame);
  }

  drained(): void {
    if (this.#wasCongested) this.owner.world.kernel.post(this.owner.process, () => this.endpoint?.drained());
    this.#wasCongested = false;
  }

  lost(message: string): void {
    const { endpoint } = this;
    this.#deafen();
    endpoint?.closed({ code: "CONNECTION_LOST", message });
  }

  /** The other end hears of it only when the network lets it. */
  #reset(reason: string): void {
    this.other.outgoing.break();
    this.outgoing.break(reason);
  }

  #deafen(): void {
    this.endpoint = undefined;
    this.#watch(false);
    if (this.cell) this.owner.world.network.sockets.remove(this.cell);
    this.cell = undefined;
  }

  #watch(silent: boolean): void {
    const { kernel } = this.owner.world;
    if (!silent) {
      if (this.#watchdog) kernel.at(this.#watchdog, Infinity);
      this.#watchdog = undefined;
    } else if (!this.#watchdog) {
      const { silence } = this.owner.runtime.limits;
      this.#watchdog = kernelEvent(this.owner.process, () => {
        this.#reset("the peer dropped the connection");
        this.lost(`the peer was silent for ${silence} s`);
      });
      kernel.at(this.#watchdog, kernel.now + silence);
    }
  }
}
