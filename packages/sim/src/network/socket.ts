import {
  type Cell,
  type Connection,
  type Endpoint,
  type Frame,
  FrameKind,
  GrasError,
  type Greeting,
  type List,
  Signal,
  type TypeTag,
} from "#core";
import { type KernelEvent, kernelEvent } from "../kernel/event.js";
import type { Kernel } from "../kernel/kernel.js";
import type { NetworkFaults } from "./network-faults.js";
import { realBytes } from "./pipe.js";
import {
  isPartOf,
  LINK_OFF,
  PEER_CLOSED,
  type NetworkUser,
  type SocketSink,
  type Terminal,
  type Wire,
} from "./wire.js";

const PEER_DROPPED = "the peer dropped the connection";

/** What the sockets of a simulation share. */
export interface SocketTable {
  readonly kernel: Kernel;
  readonly faults: NetworkFaults;
  /** The ends that are open. */
  readonly sockets: List<Socket>;
}

/** One end of a simulated connection. */
export class Socket implements Connection, Terminal {
  // Set once both ends exist.
  other: Socket = this;
  outgoing = undefined as unknown as Wire;
  private readonly sink: SocketSink;
  /** Set while its runtime is listening to it. */
  private endpoint: Endpoint | undefined = undefined;
  private cell: Cell<Socket> | undefined = undefined;
  private wasCongested = false;
  /** Whether it was closed because its role threw. */
  private failed = false;
  /** The calls that its runtime has given up, of which the other end has not been told. */
  private withheld: Set<number> | undefined = undefined;
  /** Set while it hears nothing from the other end. */
  private silenceTimer: KernelEvent | undefined = undefined;

  constructor(
    private readonly table: SocketTable,
    readonly user: NetworkUser,
    private readonly serial: number,
    readonly remote: Greeting,
    readonly inbound: boolean,
  ) {
    this.sink = user.sink;
  }

  get id(): string {
    return `c${this.serial}`;
  }

  get open(): boolean {
    return this.endpoint !== undefined;
  }

  get peerHasEnded(): boolean {
    return this.other.sink.ended;
  }

  get backlogBytes(): number {
    return this.outgoing.backlogBytes;
  }

  attach(endpoint: Endpoint): void {
    this.endpoint = endpoint;
    this.cell = this.table.sockets.push(this);
  }

  // What its runtime asks.

  chargedBytes(frame: Frame): number {
    return frame.simulatedBytes ?? realBytes(frame);
  }

  write(frame: Frame): void {
    const { outgoing } = this;
    try {
      outgoing.write(frame);
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      return this.break(error.message);
    }
    if (outgoing.backlogBytes > 0) this.wasCongested ||= outgoing.backlogBytes >= this.user.limits.queueBytes;
  }

  fetch(frame: Frame, apart = false): void {
    const incoming = this.other.outgoing;
    try {
      incoming.fetch(frame, apart);
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      this.break(error.message);
      incoming.fetch(frame, apart);
    }
  }

  hasten(frame: Frame): boolean {
    return this.other.outgoing.hasten?.(frame) ?? false;
  }

  withhold(id: number): boolean {
    const { other } = this;
    this.noteWithheld();
    if (other.endpoint?.watches?.(id) === true) return false;
    (this.withheld ??= new Set()).add(id);
    return true;
  }

  recall(id: number): boolean {
    const { other } = this;
    other.noteWithheld();
    if (other.withheld?.delete(id) !== true) return false;
    if (!other.outgoing.stalled) return true;
    other.write(new Signal(FrameKind.Cancel, id));
    return false;
  }

  explain(type: TypeTag, id: number): string | undefined {
    const { other, table } = this;
    const { process, host } = other.user;
    const [there, back] = [table.faults.obstacle(this.user.host, host), table.faults.obstacle(host, this.user.host)];
    if (other.sink.ended) return `${process.label} has ended`;
    if (process.parked !== undefined) return `${process.label} is paused`;
    if (this.outgoing.carries(id, false))
      return there === undefined ? "it is still on its way" : `${there} holds the message`;
    if (other.outgoing.carries(id, true))
      return back === undefined ? "the answer is on its way" : `${back} holds the answer`;
    const atPeer = other.endpoint && other.sink.explain(other.endpoint, type, id);
    return atPeer && `${process.label} ${atPeer}`;
  }

  close(failed = false): void {
    this.failed = failed;
    this.detach();
    this.outgoing.end();
    // A living process may still ask for the body of a `deliver` that was announced before it closed.
    if (this.sink.ended || this.other.outgoing.stalled) this.other.outgoing.break();
  }

  abort(): void {
    this.detach();
    this.reset();
  }

  // What its wires bring.

  received(frame: Frame): void {
    if (this.withheld !== undefined && isPartOf(frame, frame.id, true)) this.withheld.delete(frame.id);
    if (this.endpoint !== undefined) this.sink.received(this.endpoint, frame);
  }

  fetched(frame: Frame, arrived: boolean): void {
    this.sink.fetched(frame, arrived);
  }

  drained(): void {
    if (!this.wasCongested) return;
    this.wasCongested = false;
    this.post(() => this.endpoint && this.sink.drained(this.endpoint));
  }

  lost(message: string): void {
    const endpoint = this.endpoint;
    this.detach();
    if (endpoint !== undefined)
      this.sink.closed(endpoint, {
        code: "CONNECTION_LOST",
        message,
        orderly: message === PEER_CLOSED && !this.other.failed,
      });
  }

  // What faults do.

  /** Loses what is on its way, and tells both ends at once. */
  break(why: string): void {
    for (const socket of [this, this.other]) {
      socket.outgoing.break();
      if (socket.open) socket.post(() => socket.lost(why));
    }
  }

  /**
   * The network has changed. A link that is off breaks a transfer at once, as in SimGrid. Anything else that stops
   * heartbeats breaks the connection only after the silence, as on a real network.
   */
  review(): void {
    const { faults } = this.table;
    const incoming = this.other.outgoing;
    if ([this.outgoing, incoming].some((wire) => wire.cut && wire.busy)) return this.break(LINK_OFF);
    const [from, to] = [this.other.user, this.user];
    incoming.stalled = faults.stalls(from.host, to.host);
    const silent =
      incoming.cut || this.outgoing.cut || faults.cuts(from.host, to.host) || from.process.parked !== undefined;
    // A frozen process does not count the time that it was not listening.
    if (silent && to.process.parked === undefined) this.startSilence();
    else this.endSilence();
  }

  /** Both ends use what is withheld, so a model checker must try their steps in each order. */
  private noteWithheld(): void {
    this.table.kernel.scheduler?.used(`calls given up on ${this.id}${this.inbound ? "<" : ">"}`);
  }

  private post(fire: () => void): void {
    this.table.kernel.post(this.user.process, fire);
  }

  /** The other end hears of it only when the network lets it. */
  private reset(): void {
    this.other.outgoing.break();
    this.outgoing.break(PEER_DROPPED);
  }

  private detach(): void {
    this.endSilence();
    if (this.cell !== undefined) this.table.sockets.remove(this.cell);
    this.endpoint = this.cell = undefined;
  }

  private startSilence(): void {
    if (this.silenceTimer !== undefined) return;
    const { kernel } = this.table;
    const { silence } = this.user.limits;
    this.silenceTimer = kernelEvent(this.user.process, () => {
      this.reset();
      this.lost(`the peer was silent for ${silence} s`);
    });
    kernel.at(this.silenceTimer, kernel.now + silence);
  }

  private endSilence(): void {
    if (this.silenceTimer !== undefined) this.table.kernel.unset(this.silenceTimer);
    this.silenceTimer = undefined;
  }
}
