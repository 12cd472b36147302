import type { Logger } from "pino";
import type { TypeTag } from "../api/message.js";
import type { Peer } from "../api/node.js";
import { itemsOf } from "../base/chain.js";
import type { Limits } from "../base/limits.js";
import type { Cell } from "../base/list.js";
import { processName } from "../base/trace-events.js";
import { GrasError } from "../errors.js";
import type { CloseReason, Connection, Dialing, Endpoint, Feature, Greeting } from "./connection.js";
import { type Envelope, Stage } from "./envelope.js";
import { bodyBytes, type Frame, FrameKind, Signal } from "./frame.js";
import { Intake, queueCost } from "./intake.js";
import { OpenCalls } from "./open-calls.js";
import { type Departure, Outbox } from "./outbox.js";
import { PeerHandle, type PeerTarget } from "./peer.js";
import type { ConnectionTracer, MessageTracer } from "./tracer.js";

/** A message that has arrived, or a `deliver` that has been announced. */
export type Arrival = Envelope<Channel>;

/** The process at this end of a channel. */
export interface LocalProcess {
  readonly host: string;
  readonly limits: Limits;
  readonly log: Logger;
  readonly tracer: MessageTracer | undefined;
  readonly ended: boolean;
  /** Whether its deployment has a host that is spelt exactly so. */
  knowsHost(name: string): boolean;
  /** The application has been given something to do, other than by the end of a call. */
  woken(): void;
}

/** Hears what happens on a channel. */
export interface ChannelOwner {
  arrived(message: Arrival, stage: Stage): void;
  withdrawn(channel: Channel, id: number): void;
  /** The caller has given up on a request that no callback has. */
  cancelled(channel: Channel, id: number): void;
  /** Its peer has broken the protocol, and its unread messages must go. */
  rejected(channel: Channel): void;
  /** Nothing new can be sent on it. */
  retired(channel: Channel): void;
  /** It has written messages that were waiting. */
  flushed(): void;
  closed(channel: Channel): void;
  /** It has closed, and has no unread message. */
  released(channel: Channel): void;
  inboundPeerUsed(): void;
}

/** The `connect` call that waits for a channel. */
export interface Opener {
  opened(peer: Peer): void;
  refused(): void;
}

const CLOSED_HERE: CloseReason = {
  code: "CONNECTION_LOST",
  message: "this process closed the connection",
  orderly: true,
};
const EXCESS_CREDIT = "it gave back more credit than it had taken";

/** The protocol on one connection, from dialling to closed. Its outbox and intake keep the accounts. */
export class Channel implements Endpoint, PeerTarget {
  readonly intake = new Intake();
  private readonly outbox = new Outbox();
  /** Made by the first use of `openCalls`. */
  calls: OpenCalls | undefined = undefined;
  dialing: Dialing | undefined = undefined;
  opener: Opener | undefined = undefined;
  tracer: ConnectionTracer | undefined = undefined;
  /** Its place among the channels of its process. */
  cell: Cell<Channel> | undefined = undefined;
  /** Set while frames can be written. */
  private connection: Connection | undefined = undefined;
  /** The connection, if it only announces a `deliver`. Bodies can still be asked for after a close. */
  announcer: Connection | undefined = undefined;
  /** Why nothing new can be sent. The connection stays until the outbox is empty. */
  private reason: CloseReason | undefined = undefined;
  private greeting: Greeting | undefined = undefined;
  private handle: PeerHandle | undefined = undefined;

  constructor(
    readonly owner: ChannelOwner,
    readonly local: LocalProcess,
    readonly address: string,
    readonly inbound: boolean,
  ) {}

  get usable(): boolean {
    return this.reason === undefined;
  }

  get isOpen(): boolean {
    return this.connection !== undefined;
  }

  /** Known once it has opened. */
  get remote(): Greeting {
    return this.greeting as Greeting;
  }

  get peer(): Peer {
    return (this.handle ??= new PeerHandle(this.remote.host, this));
  }

  get openCalls(): OpenCalls {
    return (this.calls ??= new OpenCalls(this.connection, this));
  }

  /** Replies are not held back by credit, so a peer that does not read them must wait for its next turn. */
  get congested(): boolean {
    return this.connection !== undefined && this.connection.backlogBytes >= this.local.limits.queueBytes;
  }

  get peerHasGone(): boolean {
    return this.connection === undefined || this.connection.peerHasEnded === true;
  }

  /** How many messages are waiting to be written, and `obstacle` says why. */
  get unsent(): number {
    return itemsOf(this.outbox.queued).length;
  }

  get obstacle(): string {
    return this.dialing?.obstacle ?? "the receiver's queue is full";
  }

  /** As `Connection.explain`. */
  explain(type: TypeTag, id: number): string | undefined {
    return this.connection?.explain?.(type, id);
  }

  supports(feature: Feature): boolean {
    return this.connection?.features?.includes(feature) ?? true;
  }

  /** Set once nothing new can be sent. */
  get closeReason(): CloseReason | undefined {
    return this.reason;
  }

  watches(id: number): boolean {
    return this.calls?.isWatched(id) ?? false;
  }

  noteUse(): void {
    if (this.inbound) this.owner.inboundPeerUsed();
  }

  /** The error for a call that needs this channel after it has closed. */
  lostError(call: string, maybeDelivered?: boolean): GrasError {
    const { code, message } = this.reason ?? CLOSED_HERE;
    // Only a refused dial keeps its own code. Whatever ends an open connection, the caller has lost it.
    return new GrasError(this.greeting !== undefined ? "CONNECTION_LOST" : code, `${call} failed: ${message}`, {
      maybeDelivered,
    });
  }

  // Sending.

  send(message: Departure): void {
    if (this.outbox.queued === undefined && this.hasRoom()) this.write(message);
    else this.outbox.enqueue(message);
  }

  /** Its sender has given up on a message that has not been written. */
  cancel(message: Departure): void {
    if (message.previous === undefined) return;
    this.outbox.dequeue(message);
    if (this.dialing !== undefined && this.outbox.queued === undefined) this.abort();
    else this.closeIfFlushed();
  }

  /** Its sender has given up on a message that has been written. */
  forget(message: Departure, notice: typeof FrameKind.Withdraw | typeof FrameKind.Cancel): void {
    if (this.outbox.forget(message) && !this.local.ended) this.signal(notice, message.id);
  }

  /** As `forget`, for a call, whose callback need not care. */
  forgetCall(message: Departure): void {
    if (!this.outbox.forget(message) || this.local.ended || !this.supports("cancel")) return;
    if (this.connection?.withhold?.(message.id) !== true) this.signal(FrameKind.Cancel, message.id);
  }

  /** Fails every message that waits, written or not. */
  dropOutgoing(): void {
    for (const message of this.outbox.clear()) message.lost();
  }

  /** Writes a frame with no body, if the connection is still there. */
  signal(kind: FrameKind, id: number): void {
    this.connection?.write(new Signal(kind, id));
  }

  /** @param value What the answer says, for the trace. */
  answer(request: Arrival, answer: Frame, value?: unknown): void {
    if (this.connection === undefined) return;
    this.tracer?.sent(answer, this.local.tracer?.preview(value) ?? "", request);
    this.connection.write(answer);
  }

  /** One message may overshoot the limit, so that one larger than the whole queue can still go. */
  private hasRoom(): boolean {
    return this.connection !== undefined && this.outbox.outstandingBytes < this.remote.queueBytes;
  }

  private write(message: Departure): void {
    const outbox = this.outbox;
    const frame = message.toFrame(outbox, this.remote);
    outbox.outstandingBytes += queueCost(frame);
    this.tracer?.sent(frame, message.preview);
    this.connection?.write(frame);
    if (frame.kind === FrameKind.Send) message.sent();
    else outbox.expectAnswer(message);
  }

  private flush(): void {
    const outbox = this.outbox;
    if (outbox.queued === undefined) return;
    for (let message; (message = outbox.queued as Departure | undefined) !== undefined && this.hasRoom();) {
      outbox.dequeue(message);
      try {
        this.write(message);
      } catch (error) {
        message.failed(error);
      }
    }
    this.owner.flushed();
    this.closeIfFlushed();
  }

  // Receiving.

  received(frame: Frame): void {
    if (this.connection === undefined) return;
    this.tracer?.received(frame, isReply(frame) && this.outbox.find(frame.id) === undefined);
    switch (frame.kind) {
      case FrameKind.Send:
      case FrameKind.Deliver:
      case FrameKind.Request:
        return this.admit(frame as Arrival);
      case FrameKind.Reply:
      case FrameKind.Failure:
      case FrameKind.Taken:
        return this.answered(frame);
      case FrameKind.Withdraw:
        return this.owner.withdrawn(this, frame.id);
      case FrameKind.Credit:
        return this.credited(frame.id);
      case FrameKind.Cancel:
        return this.cancelled(frame.id);
      case FrameKind.Item:
        return this.itemCame(frame);
      case FrameKind.Grant:
        return this.rejectIf(this.calls?.granted(frame.id) === false ? EXCESS_CREDIT : undefined);
    }
  }

  /** Asks for the body of an announced message. */
  fetch(message: Arrival): void {
    this.intake.fetchStarted(message.rank);
    this.announcer?.fetch?.(message);
  }

  /** As `Connection.hasten`. */
  hasten(message: Arrival): boolean {
    return this.announcer?.hasten?.(message) ?? false;
  }

  /** One of its messages has left the inbox. */
  left(message: Arrival): void {
    const { intake, local } = this;
    intake.left(message);
    // Credit goes back in lumps, so that it costs one frame for many messages.
    if (intake.freedBytes >= local.limits.queueBytes / 4 && !local.ended) this.giveCredit(intake.freedBytes);
    this.releaseIfIdle();
  }

  private admit(message: Arrival): void {
    const { intake } = this;
    const { limits } = this.local;
    if (bodyBytes(message) > limits.maxMessageBytes) return this.reject("it sent a message past maxMessageBytes");
    if (intake.owedBytes >= limits.queueBytes) return this.reject("it sent a message without credit");
    intake.owedBytes += queueCost(message);
    if (!this.usable) return this.unblockPeer();
    message.sender = this;
    this.owner.arrived(
      message,
      this.announcer !== undefined && message.kind === FrameKind.Deliver ? Stage.Announced : Stage.Ready,
    );
  }

  /** An answer that comes after its sender gave up is dropped. */
  private answered(frame: Frame): void {
    const message = this.outbox.find(frame.id);
    if (message === undefined) return;
    const violation = message.answered(frame);
    if (violation === undefined) this.outbox.forget(message);
    else this.reject(violation);
  }

  private credited(bytes: number): void {
    if (bytes > this.outbox.outstandingBytes) return this.reject(EXCESS_CREDIT);
    this.outbox.outstandingBytes -= bytes;
    this.flush();
  }

  private itemCame(frame: Frame): void {
    const message = this.outbox.find(frame.id);
    if (message !== undefined) this.rejectIf(message.item ? message.item(frame) : "it sent an item of no stream");
  }

  private cancelled(id: number): void {
    if (this.calls?.cancel(id) !== true) this.owner.cancelled(this, id);
  }

  private rejectIf(violation: string | undefined): void {
    if (violation !== undefined) this.reject(violation);
  }

  private giveCredit(bytes: number): void {
    this.intake.owedBytes -= bytes;
    this.signal(FrameKind.Credit, bytes);
  }

  /** Nothing more will be read, so the peer need not wait: it may be trying to flush and close as well. */
  private unblockPeer(): void {
    if (this.intake.owedBytes > 0 && this.outbox.queued !== undefined) this.giveCredit(this.intake.owedBytes);
  }

  // Opening and closing.

  opened(connection: Connection): void {
    this.connection = connection;
    this.announcer = connection.fetch && connection;
    this.greeting = connection.remote;
    this.tracer = this.local.tracer?.opened(connection, this.inbound);
    this.dialing = undefined;
    this.opener?.opened(this.peer);
    this.opener = undefined;
    for (let message = this.outbox.queued; message !== undefined; message = message.next) message.connected();
    this.flush();
  }

  closed(reason: CloseReason): void {
    if (this.connection !== undefined && this.usable && !this.local.ended) this.tracer?.lost(reason.message);
    if (this.connection !== undefined || this.dialing !== undefined) this.end(reason);
  }

  /** Closes once the outbox is empty. */
  close(failed = false): void {
    if (this.usable) {
      this.reason = CLOSED_HERE;
      this.owner.retired(this);
      this.unblockPeer();
    }
    this.closeIfFlushed(failed);
  }

  abort(reason: CloseReason = CLOSED_HERE): void {
    this.dialing?.cancel();
    this.connection?.abort();
    this.closed(reason);
  }

  /** The peer broke the protocol. That costs it this connection and its unread messages, and nothing else. */
  reject(cause: string): void {
    if (this.reason?.code === "PROTOCOL_ERROR") return;
    const reason = { code: "PROTOCOL_ERROR", message: `the peer broke the protocol: ${cause}` } as const;
    const peer = processName(this.remote.role, this.remote.host);
    this.local.log.warn({ code: reason.code }, `dropped the connection with ${peer}: ${reason.message}`);
    this.owner.rejected(this);
    this.abort(reason);
    this.reason = reason;
  }

  private closeIfFlushed(failed = false): void {
    if (
      this.usable ||
      this.outbox.queued !== undefined ||
      !(this.connection !== undefined || this.dialing !== undefined)
    )
      return;
    this.dialing?.cancel();
    this.connection?.close(failed);
    this.end(CLOSED_HERE);
  }

  private end(reason: CloseReason): void {
    this.connection = this.dialing = undefined;
    this.reason ??= reason;
    this.owner.retired(this);
    this.opener?.refused();
    if (this.handle !== undefined && !this.local.ended && PeerHandle.closed(this.handle)) this.local.woken();
    this.dropOutgoing();
    this.calls?.lost();
    this.owner.closed(this);
    this.releaseIfIdle();
  }

  /** A closed channel counts until its messages are read, or reconnecting would be a way round the queue limit. */
  private releaseIfIdle(): void {
    if (this.connection !== undefined || this.dialing !== undefined || this.intake.unread > 0) return;
    this.announcer = undefined;
    if (this.handle !== undefined && this.local.ended) PeerHandle.detach(this.handle);
    this.owner.released(this);
  }
}

function isReply({ kind }: Frame): boolean {
  return kind === FrameKind.Reply || kind === FrameKind.Failure || kind === FrameKind.Item;
}
