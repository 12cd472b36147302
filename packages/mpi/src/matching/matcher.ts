import { type Loss, lossError } from "../transport/link.js";
import type { Incoming } from "../transport/protocol.js";

/** In place of a rank or a tag. */
export const ANY = -1;

/** A receive or a probe that is waiting. Ranks are those of the whole world. */
export interface Posted {
  readonly from: number;
  readonly tag: number;
  /** False for a probe, which leaves the message. */
  readonly takes: boolean;
  /** Its place in the order of posting. */
  order: number;
  /** When it began to wait, if it is part of a collective. */
  since: number;
  describe(): string;
  matched(message: Incoming): void;
  failed(error: unknown): void;
}

/** MPI's two queues: the receives that have no message yet, and the messages that have no receive yet. */
export class Matcher {
  /** Each set is in order of age. */
  readonly posted = new Set<Posted>();
  readonly unexpected = new Set<Incoming>();
  readonly #postedBySource = new Map<number, Posted[]>();
  readonly #unexpectedBySource = new Map<number, Incoming[]>();
  #nextOrder = 0;

  /** @param demand Hears how the number of posted receives changes. */
  constructor(private readonly demand: { want(change: 1 | -1): void }) {}

  /** The earliest message that the receive would take. */
  find(from: number, tag: number): Incoming | undefined {
    for (const message of (from === ANY ? this.unexpected : this.#unexpectedBySource.get(from)) ?? []) {
      if (tag === ANY || message.payload.tag === tag) return message;
    }
    return undefined;
  }

  /** Returns whether it has to wait. */
  post(receive: Posted): boolean {
    const message = this.find(receive.from, receive.tag);
    if (message !== undefined) {
      if (receive.takes) this.drop(message);
      receive.matched(message);
      return false;
    }
    receive.order = this.#nextOrder++;
    this.posted.add(receive);
    append(this.#postedBySource, receive.from, receive);
    this.demand.want(1);
    return true;
  }

  /** Gives it to the earliest receive that matches, and shows it to any earlier probe. Returns whether one took it. */
  offer(message: Incoming): boolean {
    const { from, tag } = message.payload;
    for (let receive; (receive = earlier(this.#firstPosted(from, tag), this.#firstPosted(ANY, tag)));) {
      this.#withdraw(receive);
      receive.matched(message);
      if (receive.takes) return true;
    }
    return false;
  }

  keep(message: Incoming): void {
    this.unexpected.add(message);
    append(this.#unexpectedBySource, message.payload.from, message);
  }

  drop(message: Incoming): void {
    this.unexpected.delete(message);
    remove(this.#unexpectedBySource, message.payload.from, message);
  }

  /** Does nothing to one that has been matched. */
  fail(receive: Posted, error: unknown): void {
    if (this.#withdraw(receive)) receive.failed(error);
  }

  postedFrom(from: number): Posted[] {
    return this.#postedBySource.get(from)?.slice() ?? [];
  }

  /** A rank has gone: drops its messages, and fails the receives that name it. */
  lose(rank: number, loss: Loss): void {
    for (const message of this.#unexpectedBySource.get(rank)?.slice() ?? []) this.drop(message);
    for (const receive of this.postedFrom(rank)) this.fail(receive, lossError(receive.describe(), loss));
  }

  #withdraw(receive: Posted): boolean {
    if (!this.posted.delete(receive)) return false;
    remove(this.#postedBySource, receive.from, receive);
    this.demand.want(-1);
    return true;
  }

  #firstPosted(from: number, tag: number): Posted | undefined {
    return this.#postedBySource.get(from)?.find((receive) => receive.tag === tag || receive.tag === ANY);
  }
}

function earlier(a: Posted | undefined, b: Posted | undefined): Posted | undefined {
  return a === undefined || (b !== undefined && b.order < a.order) ? b : a;
}

function append<Item>(queues: Map<number, Item[]>, key: number, item: Item): void {
  const queue = queues.get(key);
  if (queue === undefined) queues.set(key, [item]);
  else queue.push(item);
}

/** An empty queue stays, as its rank will most likely be heard from again. */
function remove<Item>(queues: Map<number, Item[]>, key: number, item: Item): void {
  const queue = queues.get(key) as Item[];
  if (queue[0] === item) queue.shift();
  else queue.splice(queue.indexOf(item), 1);
}
