import { type Frame, FrameKind } from "../frame.js";
import { Heap } from "../heap.js";
import { SmallMap } from "../small-map.js";
import type { Channel } from "./channel.js";
import { Letter } from "./letter.js";

/**
 * About what a queued message costs in memory beyond its body, with the room that the garbage collector takes around
 * it. It also bounds the number of empty ones.
 */
const OVERHEAD_BYTES = 1024;

/** What a message counts against `queueBytes`. Both ends must agree, so this is part of the protocol. */
export function queueCost(frame: Frame): number {
  return frame.body.length + OVERHEAD_BYTES;
}

/** The receiving half of a channel: it admits messages to the inbox, and gives credit back as they leave it. */
export class Intake {
  /** How many of this channel's messages are in the inbox. */
  unread = 0;
  /** The letters whose bodies are on their way. No callback may overtake the oldest. */
  fetching: Heap<Letter> | undefined = undefined;
  /** The cost of what was admitted, less the credit given back: the sender's own count, seen from here. */
  #owedBytes = 0;
  #queuedBytes = 0;
  /** The deliveries that can still be withdrawn. */
  #offers: SmallMap<number, Letter> | undefined = undefined;

  constructor(private readonly channel: Channel) {}

  admit(frame: Frame): void {
    const { channel } = this;
    const { limits, inbox } = channel.runtime;
    if (frame.body.length > limits.maxMessageBytes) return channel.reject("it sent a message past maxMessageBytes");
    if (this.#owedBytes >= limits.queueBytes) return channel.reject("it sent a message without credit");
    this.#owedBytes += queueCost(frame);
    if (!channel.usable) return this.close();

    const letter = new Letter(channel, frame);
    if (frame.kind === FrameKind.Deliver) (this.#offers ??= new SmallMap()).set(frame.id, letter);
    inbox.add(letter);
  }

  withdraw(id: number): void {
    const letter = this.#offers?.get(id);
    if (letter) this.channel.runtime.inbox.discard(letter);
  }

  entered(letter: Letter): void {
    this.unread++;
    this.#queuedBytes += queueCost(letter.frame);
  }

  left(letter: Letter): void {
    const { frame } = letter;
    this.fetching?.remove(letter);
    this.unread--;
    this.#queuedBytes -= queueCost(frame);
    if (frame.kind === FrameKind.Deliver) this.#offers?.delete(frame.id);
    // Credit goes back in lumps, so that it costs one frame for many messages.
    const freedBytes = this.#owedBytes - this.#queuedBytes;
    const { runtime } = this.channel;
    if (freedBytes >= runtime.limits.queueBytes / 4 && !runtime.ended) this.#give(freedBytes);
    runtime.channels.release(this.channel);
  }

  /** Nothing more will be read, so the peer need not wait: it may be trying to flush and close as well. */
  close(): void {
    if (this.unread === 0) this.#offers = this.fetching = undefined;
    if (this.#owedBytes > 0 && this.channel.outbox.waiting > 0) this.#give(this.#owedBytes);
  }

  #give(bytes: number): void {
    this.#owedBytes -= bytes;
    this.channel.signal(FrameKind.Credit, bytes);
  }
}
