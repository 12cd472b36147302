import type { Cell, List } from "../list.js";
import type { AnyMessageType, ReceiveOptions, Received } from "../node.js";
import { checkAnswer, checkFunction, checkType, invalid } from "./arguments.js";
import type { Channel } from "./channel.js";
import { type Letter, isViolation } from "./letter.js";
import { PeerHandle } from "./peer.js";
import type { Runtime } from "./runtime.js";
import type { Tray } from "./tray.js";
import { Wait } from "./wait.js";

/**
 * One `receive`. If its oldest match is an announced `deliver`, it claims that letter and waits for the body. The letter
 * stays in the inbox until then, so giving up loses nothing.
 */
export class Receive extends Wait<Received<AnyMessageType>> {
  readonly #types: readonly AnyMessageType[];
  #from: Channel | string | undefined = undefined;
  #cell: Cell<Receive> | undefined = undefined;
  #claimed: Letter | undefined = undefined;

  constructor(
    runtime: Runtime,
    types: AnyMessageType | readonly AnyMessageType[],
    private readonly options: ReceiveOptions<unknown> | undefined,
  ) {
    super(runtime);
    this.#types = Array.isArray(types) ? (types.slice() as AnyMessageType[]) : [types as AnyMessageType];
  }

  describe(): string {
    const from = typeof this.#from === "string" ? this.#from : this.#from?.address;
    const names = this.#types.map(({ name, version }) => `"${name}"${version === 1 ? "" : ` version ${version}`}`);
    return `receive(${names.join(", ")})${from === undefined ? "" : ` from ${from}`}`;
  }

  protected begin(): void {
    if (this.#types.length === 0) throw invalid("receive", "at least one type", this.#types);
    for (const type of this.#types) checkType(type, "receive", "message");
    if (this.options) {
      const { from, filter } = this.options;
      if (filter !== undefined) checkFunction(filter, "filter");
      this.#from =
        from === undefined || typeof from === "string" ? from : PeerHandle.channelOf(from, this.runtime, "from");
    }
    this.searchAgain();
    if (this.endRank === 0) this.#cell = this.runtime.inbox.receivers.push(this);
  }

  protected override abandon(): void {
    if (this.#cell) this.runtime.inbox.receivers.removeUnderfoot(this.#cell);
    this.#cell = undefined;
    const claimed = this.#unclaim();
    if (claimed && !this.runtime.ended) this.runtime.inbox.offer(claimed);
  }

  /** At the start, and whenever the claimed letter has arrived or gone. */
  searchAgain(): void {
    const claimed = this.#unclaim();
    try {
      const letter = claimed?.tray ? claimed : this.#oldestMatch(this.#from);
      if (letter) this.#accept(letter);
      else if (typeof this.#from === "object" && !this.#from.usable) this.giveUp(this.#from.lost(this.describe()));
    } catch (error) {
      this.giveUp(error);
    }
  }

  consider(letter: Letter): void {
    if (this.endRank > 0) return;
    try {
      if (!this.#claimed) {
        if (this.#matches(letter)) this.#accept(letter);
      } else if (!letter.fetchFrom && letter.channel !== this.#claimed.channel && this.#matches(letter)) {
        // A slow transfer does not hold up other connections on a real network, so it must not here.
        const oldest = this.#oldestMatch(letter.channel);
        if (oldest && !oldest.fetchFrom) this.#accept(oldest);
      }
    } catch (error) {
      this.giveUp(error);
    }
  }

  closed(channel: Channel): void {
    if (this.#from === channel && !this.#claimed) this.giveUp(channel.lost(this.describe()));
  }

  #accept(letter: Letter): void {
    if (letter.fetchFrom) {
      this.#claimed = letter;
      letter.claim = this;
      return this.runtime.inbox.fetch(letter);
    }
    const type = this.#typeOf(letter) as AnyMessageType;
    let payload;
    try {
      payload = letter.take(type);
    } catch (error) {
      if (!isViolation(error)) throw error;
      if (this.endRank === 0) this.searchAgain();
      return;
    }
    this.abandon();
    this.succeed({ type, payload, from: letter.channel.peer });
  }

  #unclaim(): Letter | undefined {
    const claimed = this.#claimed;
    if (claimed) claimed.claim = this.#claimed = undefined;
    return claimed;
  }

  #oldestMatch(from: Channel | string | undefined): Letter | undefined {
    let oldest: Letter | undefined;
    for (const type of this.#types) {
      for (let tray: Tray | undefined = this.runtime.inbox.tray(type.key); tray; tray = tray.declined) {
        if (tray.size === 0) continue;
        if (from === undefined) oldest = this.#older(oldest, tray);
        else if (typeof from === "object") oldest = this.#older(oldest, tray.bySender.get(from));
        else for (const [channel, list] of tray.bySender) if (isAt(channel, from)) oldest = this.#older(oldest, list);
      }
    }
    return oldest;
  }

  /** The list's first match if it came before `rival`, or else `rival`. */
  #older(rival: Letter | undefined, letters: List<Letter> | undefined): Letter | undefined {
    for (let cell = letters?.head; cell && cell.value.key < (rival?.key ?? Infinity); cell = cell.next) {
      if (!cell.value.claim && this.#matches(cell.value)) return cell.value;
    }
    return rival;
  }

  #typeOf({ tag }: Letter): AnyMessageType | undefined {
    for (const type of this.#types) if (type.key === tag.key) return type;
    return undefined;
  }

  #matches(letter: Letter): boolean {
    const from = this.#from;
    if (from !== undefined && !(typeof from === "string" ? isAt(letter.channel, from) : letter.channel === from)) {
      return false;
    }
    const type = this.#typeOf(letter);
    const filter = this.options?.filter;
    if (!type || !filter) return type !== undefined;
    let payload;
    try {
      payload = letter.open(type);
    } catch {
      // Taking it is what reports the fault, to both ends.
      return true;
    }
    return checkAnswer(filter(payload, letter.channel.peer), "filter");
  }
}

function isAt(channel: Channel, addressOrHost: string): boolean {
  return channel.address === addressOrHost || channel.remote.host === addressOrHost;
}
