import { type Frame, FrameKind } from "../frame.js";
import { List } from "../list.js";
import { SmallMap } from "../small-map.js";
import type { Channel } from "./channel.js";
import { queueCost } from "./intake.js";
import type { Outgoing } from "./outgoing.js";

/** The sending half of a channel: messages that wait for the connection or for credit, and those that await an answer. */
export class Outbox {
  #queue: List<Outgoing> | undefined = undefined;
  #unanswered: SmallMap<number, Outgoing> | undefined = undefined;
  #lastId = 0;
  /** The cost of what was written, less the credit that has come back. */
  #outstandingBytes = 0;

  constructor(private readonly channel: Channel) {}

  get waiting(): number {
    return this.#queue?.size ?? 0;
  }

  obstacle(): string {
    return this.channel.dialing?.obstacle ?? "the receiver's queue is full";
  }

  add(message: Outgoing): void {
    if (this.waiting === 0 && this.#hasRoom()) this.#write(message);
    else message.queued = (this.#queue ??= new List()).push(message);
  }

  /** Its sender has given up. */
  remove(message: Outgoing): void {
    const { channel } = this;
    if (message.queued) {
      this.#dequeue(message);
      if (channel.dialing && this.waiting === 0) channel.abort();
      else channel.closeIfFlushed();
    } else if (this.#unanswered?.delete(message.id) && message.kind === FrameKind.Deliver && !channel.runtime.ended) {
      channel.signal(FrameKind.Withdraw, message.id);
    }
  }

  opened(): void {
    for (let cell = this.#queue?.head; cell; cell = cell.next) cell.value.connected();
    this.#flush();
  }

  credit(bytes: number): void {
    if (bytes > this.#outstandingBytes) return this.channel.reject("it gave back more credit than it had taken");
    this.#outstandingBytes -= bytes;
    this.#flush();
  }

  /** An answer that comes after its sender gave up is dropped. */
  answered(frame: Frame): void {
    const message = this.#unanswered?.get(frame.id);
    const violation = message?.answered(frame);
    if (violation === undefined) this.#unanswered?.delete(frame.id);
    else this.channel.reject(violation);
  }

  closed(): void {
    const messages = [...(this.#unanswered?.values() ?? []), ...(this.#queue?.toArray() ?? [])];
    this.#unanswered = this.#queue = undefined;
    for (const message of messages) {
      message.queued = undefined;
      message.fail(this.channel.lost(message.describe(), message.written));
    }
  }

  /** One message may overshoot the limit, so that one larger than the whole queue can still go. */
  #hasRoom(): boolean {
    const { connection } = this.channel;
    return connection !== undefined && this.#outstandingBytes < connection.remote.queueBytes;
  }

  #flush(): void {
    if (this.waiting === 0) return;
    for (let head = this.#queue?.head; head && this.#hasRoom(); head = this.#queue?.head) {
      this.#dequeue(head.value);
      try {
        this.#write(head.value);
      } catch (error) {
        head.value.fail(error);
      }
    }
    if (this.waiting === 0) this.#queue = undefined;
    this.channel.runtime.channels.progressed();
    this.channel.closeIfFlushed();
  }

  #dequeue(message: Outgoing): void {
    if (message.queued) this.#queue?.remove(message.queued);
    message.queued = undefined;
  }

  #write(message: Outgoing): void {
    const frame = message.toFrame(message.kind === FrameKind.Send ? 0 : this.#nextId());
    this.#outstandingBytes += queueCost(frame);
    this.channel.runtime.tracer?.sent(this.channel, frame, message.preview);
    this.channel.connection?.write(frame);
    if (message.kind === FrameKind.Send) message.succeed(undefined);
    else (this.#unanswered ??= new SmallMap()).set(frame.id, message);
  }

  #nextId(): number {
    do this.#lastId = (this.#lastId + 1) >>> 0;
    while (this.#unanswered?.get(this.#lastId));
    return this.#lastId;
  }
}
