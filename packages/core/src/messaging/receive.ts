import { checkType } from "../api/message.js";
import type { AnyMessageType, Received } from "../api/node.js";
import { invalid } from "../base/arguments.js";
import type { List } from "../base/list.js";
import type { Operation, Wait } from "../waiting/wait.js";
import type { Arrival, Channel } from "./channel.js";
import { type Claim, Stage } from "./envelope.js";
import type { Inbox, Receiver } from "./inbox.js";
import { isViolation } from "./opening.js";
import type { Selector } from "./selector.js";
import type { TypeQueue } from "./type-queue.js";

type Result = Received<AnyMessageType>;
/** One type as a rule, which then needs no array. */
type Types = AnyMessageType | readonly AnyMessageType[];

/**
 * One `receive`. If its oldest match is an announced `deliver`, it claims that message and waits for the body. The
 * message counts as in the inbox until then, so giving up loses nothing.
 */
export class Receive implements Operation<Result>, Receiver, Claim {
  previous: Receiver | undefined = undefined;
  next: Receiver | undefined = undefined;
  private readonly types: Types;
  protected wait = undefined as unknown as Wait<Result>;
  claimed: Arrival | undefined = undefined;

  constructor(
    protected readonly inbox: Inbox,
    types: Types,
    private readonly selector: Selector | undefined,
  ) {
    this.types = isList(types) ? types.slice() : types;
  }

  begin(wait: Wait<Result>): void {
    const types = this.types;
    this.wait = wait;
    if (!isList(types)) checkType(types, this.verb, "message");
    else if (types.length === 0) throw invalid(this.verb, "at least one type", types);
    else for (const type of types) checkType(type, this.verb, "message");
    this.selector?.check();
    if (this.inbox.size > 0 || this.selector !== undefined) this.search();
    if (wait.endRank === 0) this.inbox.addReceiver(this);
  }

  describe(): string {
    const from = this.selector?.from;
    const names = isList(this.types) ? this.types.map(quoteType).join(", ") : quoteType(this.types);
    return `${this.verb}(${names})${from === undefined ? "" : ` from ${typeof from === "string" ? from : from.address}`}`;
  }

  abandon(): void {
    this.inbox.removeReceiver(this);
    const claimed = this.unclaim();
    if (claimed === undefined) return;
    this.inbox.release(claimed);
    if (!this.wait.waits.ended) this.inbox.offer(claimed);
  }

  lastChance(): boolean {
    const { claimed, inbox, types } = this;
    if (claimed === undefined) return false;
    if (inbox.hasten(claimed)) return true;
    for (const type of isList(types) ? types : [types]) {
      for (let message = inbox.queue(type.key)?.first; message !== undefined; message = message.next) {
        if (message.sender !== claimed.sender && this.isAvailable(message) && inbox.hasten(message)) return true;
      }
    }
    return false;
  }

  fetchEnded(): void {
    this.search();
  }

  acceptAtOnce(message: Arrival): boolean {
    if (this.claimed !== undefined || this.selector?.filter !== undefined || !this.matches(message)) return false;
    try {
      this.accept(message);
    } catch (error) {
      this.wait.giveUp(error);
    }
    return true;
  }

  consider(message: Arrival): void {
    if (this.wait.endRank > 0) return;
    try {
      if (this.claimed === undefined) {
        if (this.matches(message)) this.accept(message);
      } else if (!message.awaitsBody && message.sender !== this.claimed.sender && this.matches(message)) {
        // A slow transfer does not hold up other connections on a real network, so it must not here.
        const oldest = this.oldestMatch(message.sender);
        if (oldest === undefined || oldest.awaitsBody) return;
        if (oldest.rank < this.claimed.rank || !this.inbox.hasten(this.claimed)) this.accept(oldest);
      }
    } catch (error) {
      this.wait.giveUp(error);
    }
  }

  closed(channel: Channel): void {
    if (this.selector?.from === channel && this.claimed === undefined)
      this.wait.giveUp(channel.lostError(this.describe()));
  }

  protected get verb(): string {
    return "receive";
  }

  protected needsBody(message: Arrival): boolean {
    return message.awaitsBody;
  }

  protected take(message: Arrival, type: AnyMessageType): Result {
    return { type, payload: this.inbox.take(message, type), from: message.sender.peer };
  }

  private search(): void {
    const claimed = this.unclaim();
    const from = this.selector?.from;
    try {
      const message = claimed !== undefined && claimed.stage !== Stage.Outside ? claimed : this.oldestMatch(from);
      if (message !== undefined) this.accept(message);
      else if (typeof from === "object" && !from.usable) this.wait.giveUp(from.lostError(this.describe()));
    } catch (error) {
      this.wait.giveUp(error);
    }
  }

  private accept(message: Arrival): void {
    if (this.needsBody(message)) {
      this.claimed = message;
      message.claim = this;
      return this.inbox.fetch(message);
    }
    const type = this.typeOf(message) as AnyMessageType;
    let result;
    try {
      result = this.take(message, type);
    } catch (error) {
      if (!isViolation(error)) throw error;
      if (this.wait.endRank === 0) this.search();
      return;
    }
    this.abandon();
    this.wait.succeed(result);
  }

  private unclaim(): Arrival | undefined {
    const claimed = this.claimed;
    if (claimed !== undefined) claimed.claim = this.claimed = undefined;
    return claimed;
  }

  private oldestMatch(from: Channel | string | undefined): Arrival | undefined {
    const types = this.types;
    if (!isList(types)) return this.olderOfType(undefined, types, from);
    let oldest;
    for (const type of types) oldest = this.olderOfType(oldest, type, from);
    return oldest;
  }

  /** The oldest match of a type if it came before `rival`, or else `rival`. So do the next two, in their queues. */
  private olderOfType(
    rival: Arrival | undefined,
    type: AnyMessageType,
    from: Channel | string | undefined,
  ): Arrival | undefined {
    for (let queue = this.inbox.queue(type.key); queue !== undefined; queue = queue.declined) {
      if (queue.first === undefined) continue;
      if (from === undefined) rival = this.olderIn(rival, queue);
      else if (typeof from === "object") rival = this.olderFrom(rival, queue.bySender.get(from));
      else
        for (const [sender, list] of queue.bySender)
          if (this.selector?.admits(sender)) rival = this.olderFrom(rival, list);
    }
    return rival;
  }

  private olderIn(rival: Arrival | undefined, { first }: TypeQueue): Arrival | undefined {
    for (let message = first; message !== undefined && precedes(message, rival); message = message.next) {
      if (this.isAvailable(message)) return message;
    }
    return rival;
  }

  private olderFrom(rival: Arrival | undefined, messages: List<Arrival> | undefined): Arrival | undefined {
    for (let cell = messages?.head; cell !== undefined && precedes(cell.value, rival); cell = cell.next) {
      if (this.isAvailable(cell.value)) return cell.value;
    }
    return rival;
  }

  private isAvailable(message: Arrival): boolean {
    return message.stage !== Stage.Outside && message.claim === undefined && this.matches(message);
  }

  private typeOf({ tag }: Arrival): AnyMessageType | undefined {
    const types = this.types;
    if (!isList(types)) return types.key === tag.key ? types : undefined;
    for (const type of types) if (type.key === tag.key) return type;
    return undefined;
  }

  private matches(message: Arrival): boolean {
    const type = this.typeOf(message);
    if (type === undefined || this.selector === undefined) return type !== undefined;
    const { stage } = message;
    // A filter can call the node, and so may have taken the message itself.
    return this.selector.matches(message, type) && (message.stage !== Stage.Outside || stage === Stage.Outside);
  }
}

function isList(types: Types): types is readonly AnyMessageType[] {
  return Array.isArray(types);
}

function precedes(message: Arrival, rival: Arrival | undefined): boolean {
  return rival === undefined || message.rank < rival.rank;
}

function quoteType({ name, version }: AnyMessageType): string {
  return `"${name}"${version === 1 ? "" : ` version ${version}`}`;
}
