import { formatAddress, parseAddress } from "../address.js";
import type { Connection, Dialing, Endpoint, Greeting } from "../backend.js";
import { GrasError } from "../errors.js";
import { type Frame, FrameKind, makeFrame } from "../frame.js";
import type { Cell } from "../list.js";
import type { Peer } from "../node.js";
import { processName } from "../trace.js";
import type { Connect } from "./connect.js";
import { Intake } from "./intake.js";
import { Outbox } from "./outbox.js";
import { PeerHandle } from "./peer.js";
import type { Runtime } from "./runtime.js";

export type Reason = Pick<GrasError, "code" | "message">;

const CLOSED_HERE: Reason = { code: "CONNECTION_LOST", message: "this process closed the connection" };

/** The life of one connection, from dialling to closed. Its outbox and intake handle the two directions. */
export class Channel implements Endpoint {
  readonly outbox: Outbox = new Outbox(this);
  readonly intake: Intake = new Intake(this);
  /** Set while frames can be written. */
  connection: Connection | undefined = undefined;
  /** Why nothing new can be sent. The connection stays until the outbox is empty. */
  reason: Reason | undefined = undefined;
  dialing: Dialing | undefined = undefined;
  /** The `connect` call that waits for it to open. */
  connect: Connect | undefined = undefined;
  /** Its place among the channels of its process. */
  cell: Cell<Channel> | undefined = undefined;
  #remote: Greeting | undefined = undefined;
  #peer: Peer | undefined = undefined;

  private constructor(
    readonly runtime: Runtime,
    readonly address: string,
    readonly inbound: boolean,
  ) {}

  static dial(runtime: Runtime, address: string): Channel {
    const channel = new Channel(runtime, address, false);
    channel.dialing = runtime.backend.dial(parseAddress(address), channel);
    return channel;
  }

  static accept(runtime: Runtime, connection: Connection): Channel {
    const channel = new Channel(runtime, formatAddress(connection.remote.host, connection.remote.port), true);
    channel.opened(connection);
    return channel;
  }

  get usable(): boolean {
    return this.reason === undefined;
  }

  /** Known once it has opened. */
  get remote(): Greeting {
    return this.#remote as Greeting;
  }

  get peer(): Peer {
    return (this.#peer ??= new PeerHandle(this));
  }

  /** Replies are not held back by credit, so a peer that does not read them must wait for its next turn. */
  get congested(): boolean {
    return this.connection !== undefined && this.connection.backlogBytes >= this.runtime.limits.queueBytes;
  }

  opened(connection: Connection): void {
    this.connection = connection;
    this.#remote = connection.remote;
    this.dialing = undefined;
    this.connect?.succeed(this.peer);
    this.connect = undefined;
    this.outbox.opened();
  }

  received(frame: Frame): void {
    if (this.connection === undefined) return;
    this.runtime.tracer?.received(this, frame);
    switch (frame.kind) {
      case FrameKind.Send:
      case FrameKind.Deliver:
      case FrameKind.Request:
        return this.intake.admit(frame);
      case FrameKind.Withdraw:
        return this.intake.withdraw(frame.id);
      case FrameKind.Credit:
        return this.outbox.credit(frame.id);
      case FrameKind.Reply:
      case FrameKind.Failure:
      case FrameKind.Taken:
        return this.outbox.answered(frame);
    }
  }

  drained(): void {
    if (this.intake.unread > 0) this.runtime.dispatcher?.drained();
  }

  closed(reason: Reason): void {
    if (this.connection && this.usable && !this.runtime.ended) this.runtime.tracer?.lost(this, reason.message);
    if (this.connection || this.dialing) this.#end(reason);
  }

  /** Writes a frame with no body, if the connection is still there. */
  signal(kind: FrameKind, id: number): void {
    this.connection?.write(makeFrame(kind, id));
  }

  /** Closes once the outbox is empty. */
  close(): void {
    if (this.usable) {
      this.reason = CLOSED_HERE;
      this.runtime.channels.retire(this);
      this.intake.close();
    }
    this.closeIfFlushed();
  }

  closeIfFlushed(): void {
    if (this.usable || this.outbox.waiting > 0 || !(this.connection || this.dialing)) return;
    this.dialing?.cancel();
    this.connection?.close();
    this.#end(CLOSED_HERE);
  }

  abort(reason: Reason = CLOSED_HERE): void {
    this.dialing?.cancel();
    this.connection?.abort();
    this.closed(reason);
  }

  /** The peer broke the protocol. That costs it this connection and its unread messages, and nothing else. */
  reject(cause: string): void {
    if (this.reason?.code === "PROTOCOL_ERROR") return;
    const reason = { code: "PROTOCOL_ERROR", message: `the peer broke the protocol: ${cause}` } as const;
    const peer = processName(this.remote.role, this.remote.host);
    this.runtime.log.warn({ code: reason.code }, `dropped the connection with ${peer}: ${reason.message}`);
    this.runtime.inbox.discardFrom(this);
    this.abort(reason);
    this.reason = reason;
  }

  /** The error for a call that needs this channel after it has closed. */
  lost(call: string, maybeDelivered?: boolean): GrasError {
    const { code, message } = this.reason ?? CLOSED_HERE;
    // Only a refused dial keeps its own code. Whatever ends an open connection, the caller has lost it.
    return new GrasError(this.#remote ? "CONNECTION_LOST" : code, `${call} failed: ${message}`, { maybeDelivered });
  }

  #end(reason: Reason): void {
    this.connection = undefined;
    this.dialing = undefined;
    this.reason ??= reason;
    this.runtime.channels.retire(this);
    this.connect?.fail(this.lost(this.connect.describe()));
    this.outbox.closed();
    this.runtime.inbox.closed(this);
    this.runtime.channels.release(this);
  }
}
