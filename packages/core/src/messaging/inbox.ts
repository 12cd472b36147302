import type { AnyType } from "../api/message.js";
import { append, type Chained, itemsOf, unlink } from "../base/chain.js";
import { SmallMap } from "../base/small-map.js";
import type { Arrival, Channel } from "./channel.js";
import { Stage } from "./envelope.js";
import { FrameKind } from "./frame.js";
import { open } from "./opening.js";
import { TypeQueue } from "./type-queue.js";

const MAX_TYPES_IN_SUMMARY = 8;
/** Empty queues are kept for reuse up to this number, which a peer that invents type names could otherwise raise. */
const MAX_KEPT_QUEUES = 256;

/** A `receive` that is waiting. */
export interface Receiver extends Chained<Receiver> {
  /** The message whose body it is waiting for. */
  readonly claimed: Arrival | undefined;
  /** Takes or claims a message that has just arrived, if that needs no more than a look at its type and sender. */
  acceptAtOnce(message: Arrival): boolean;
  /** Shows it a queued message, which it may take or claim. */
  consider(message: Arrival): void;
  closed(channel: Channel): void;
}

/** The callbacks, which get what no `receive` wants. */
export interface InboxListener {
  arrived(message: Arrival): void;
  /** A message that callbacks may have been waiting behind has come whole, or has gone. */
  wake(): void;
  /** A channel with unread messages is no longer congested. */
  drained(): void;
}

/**
 * Holds messages until a `receive` or a callback takes them. A waiting `receive` is asked first, and what it accepts at
 * once joins no queue unless it gives up before the body has come.
 */
export class Inbox {
  /** How many messages it holds. */
  size = 0;
  listener: InboxListener | undefined = undefined;
  private firstReceiver: Receiver | undefined = undefined;
  private queues: SmallMap<string, TypeQueue> | undefined = undefined;
  /** The deliveries and requests that their senders can still give up, by id. Made for the first that does. */
  private offers: WeakMap<Channel, Map<number, Arrival>> | undefined = undefined;
  private arrivals = 0;

  queue(key: string): TypeQueue | undefined {
    return this.queues?.get(key);
  }

  addReceiver(receiver: Receiver): void {
    this.firstReceiver = append(this.firstReceiver, receiver);
  }

  removeReceiver(receiver: Receiver): void {
    if (receiver.previous !== undefined) this.firstReceiver = unlink(this.firstReceiver, receiver);
  }

  add(message: Arrival, stage: Stage): void {
    message.rank = this.arrivals++;
    this.enter(message, stage);
    if (this.offers !== undefined) addOffer(this.offers, message);
    if (this.firstReceiver !== undefined && this.firstReceiver.acceptAtOnce(message)) return;
    this.queueFor(message).add(message);
    this.offer(message);
  }

  /** Puts back a message that no callback wanted. */
  decline(message: Arrival): void {
    this.enter(message, Stage.Declined);
    (this.queueFor(message).declined ??= new TypeQueue()).add(message);
    this.offer(message);
  }

  /** The `receive` that had claimed a message no longer wants it. */
  release(message: Arrival): void {
    if (message.stage !== Stage.Outside && !isQueued(message)) this.queueFor(message).insertByRank(message);
  }

  /** Shows a message to the waiting receives, oldest first, and then to the callbacks. */
  offer(message: Arrival): void {
    for (let receiver = this.firstReceiver; receiver !== undefined && isFree(message); receiver = receiver.next) {
      receiver.consider(message);
    }
    if (isFree(message)) this.listener?.arrived(message);
  }

  /** Removes a message, tells a sender that is waiting, and returns the payload. Throws as `open` does. */
  take(message: Arrival, type: AnyType): unknown {
    const senderWaits = message.kind !== FrameKind.Send && message.stage !== Stage.Declined;
    this.remove(message);
    return open(message, type, senderWaits);
  }

  /** Brings over the body of an announced message. */
  fetch(message: Arrival): void {
    if (message.stage !== Stage.Announced) return;
    this.advance(message, Stage.Fetching);
    message.sender.fetch(message);
  }

  /**
   * A wait is about to time out. For real, a `deliver` travels before anyone waits for it, so one that would be here by
   * now must be found. Returns whether the message comes in this instant.
   */
  hasten(message: Arrival): boolean {
    this.fetch(message);
    return message.stage === Stage.Fetching && message.sender.hasten(message);
  }

  fetched(message: Arrival, arrived: boolean): void {
    if (message.stage === Stage.Accepted) return message.claim?.fetchEnded(arrived);
    if (message.stage !== Stage.Fetching) return;
    if (!arrived) return this.discard(message);
    message.sender.tracer?.fetched(message);
    message.sender.intake.fetchEnded(message.rank);
    this.advance(message, Stage.Ready);
    if (message.claim !== undefined) message.claim.fetchEnded(true);
    else this.offer(message);
    this.listener?.wake();
  }

  withdraw(channel: Channel, id: number): void {
    const message = this.find(channel, id);
    if (message?.kind === FrameKind.Deliver) this.discard(message);
  }

  /** The request stays, as a callback that reads no signal must run all the same. */
  cancel(channel: Channel, id: number): void {
    const message = channel.intake.unread > 0 ? this.find(channel, id) : undefined;
    if (message?.kind === FrameKind.Request) (message.notes ??= {}).cancelled = true;
  }

  discardFrom(channel: Channel): void {
    if (channel.intake.unread === 0) return;
    const messages = this.messages().filter(({ sender }) => sender === channel);
    for (const message of messages) this.remove(message);
    for (const message of messages) message.claim?.fetchEnded(false);
  }

  drained(channel: Channel): void {
    channel.calls?.drained();
    if (channel.intake.unread > 0) this.listener?.drained();
  }

  closed(channel: Channel): void {
    for (let receiver = this.firstReceiver; receiver !== undefined; receiver = receiver.next) receiver.closed(channel);
    this.drained(channel);
  }

  /** What it holds, as in `2 "job", 1 "stop"`. Empty if nothing. */
  summary(): string {
    if (this.size === 0) return "";
    const counts = new Map<string, number>();
    for (const { tag } of this.messages()) {
      const label = JSON.stringify(tag.name) + (tag.version === 1 ? "" : ` version ${tag.version}`);
      counts.set(label, (counts.get(label) ?? 0) + 1);
    }
    const parts = Array.from(counts, ([label, count]) => `${count} ${label}`);
    const more = parts.splice(MAX_TYPES_IN_SUMMARY).length;
    return parts.join(", ") + (more > 0 ? ` and ${more} other types` : "");
  }

  clear(): void {
    if (this.size > 0) for (const message of this.messages()) this.remove(message);
    this.queues = undefined;
  }

  private find(channel: Channel, id: number): Arrival | undefined {
    if (this.offers === undefined) {
      this.offers = new WeakMap();
      for (const message of this.messages()) if (message.stage !== Stage.Declined) addOffer(this.offers, message);
    }
    return this.offers.get(channel)?.get(id);
  }

  private enter(message: Arrival, stage: Stage): void {
    message.stage = stage;
    message.sender.intake.entered(message);
    this.size++;
  }

  private advance(message: Arrival, stage: Stage): void {
    if (isQueued(message)) this.queueFor(message).advance(message, stage);
    else message.stage = stage;
  }

  remove(message: Arrival): void {
    const { sender, stage } = message;
    if (isQueued(message)) this.dequeue(message);
    message.stage = Stage.Outside;
    this.size--;
    if (stage === Stage.Fetching) sender.intake.fetchEnded(message.rank);
    if (this.offers !== undefined && message.kind !== FrameKind.Send) this.offers.get(sender)?.delete(message.id);
    sender.left(message);
  }

  private dequeue(message: Arrival): void {
    const queue = this.queueFor(message);
    (message.stage === Stage.Declined ? (queue.declined as TypeQueue) : queue).remove(message);
    const isEmpty = queue.first === undefined && queue.declined?.first === undefined;
    if (isEmpty && this.queues !== undefined && this.queues.size > MAX_KEPT_QUEUES) this.queues.delete(message.tag.key);
  }

  /** Removes a message that nobody may have. Whoever waited for it, or behind it, looks again. */
  private discard(message: Arrival): void {
    this.remove(message);
    message.claim?.fetchEnded(false);
    this.listener?.wake();
  }

  private queueFor({ tag }: Arrival): TypeQueue {
    let queue = this.queue(tag.key);
    if (queue === undefined)
      (this.queues ??= new SmallMap<string, TypeQueue>()).set(tag.key, (queue = new TypeQueue()));
    return queue;
  }

  messages(): Arrival[] {
    const queues = this.queues?.values() ?? [];
    const claimed = itemsOf(this.firstReceiver).flatMap(({ claimed }) => claimed ?? []);
    return [
      ...claimed.filter((message) => message.stage !== Stage.Outside && !isQueued(message)),
      ...queues.flatMap(({ first, declined }) => itemsOf(declined?.first).concat(itemsOf(first))),
    ];
  }
}

function isQueued(message: Arrival): boolean {
  return message.previous !== undefined;
}

function isFree(message: Arrival): boolean {
  return message.stage !== Stage.Outside && message.claim === undefined;
}

function addOffer(offers: WeakMap<Channel, Map<number, Arrival>>, message: Arrival): void {
  if (message.kind === FrameKind.Send) return;
  offers.set(message.sender, (offers.get(message.sender) ?? new Map<number, Arrival>()).set(message.id, message));
}
