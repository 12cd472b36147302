import { GrasError } from "#core/public";
import { type Loss, lossError } from "../transport/link.js";
import type { Links } from "../transport/links.js";
import type { Incoming } from "../transport/protocol.js";
import type { Group } from "./group.js";
import { ANY, Matcher, type Posted } from "./matcher.js";

/** A receive from any rank connects to this many at most, to learn when they end. */
const MAX_WATCHED = 128;

/** The program's own messages in one communicator, and what becomes of the receives when ranks end. */
export class Mailbox {
  readonly matcher: Matcher;
  /** Unknown while this rank has yet to learn of the communicator. */
  group: Group | undefined = undefined;
  /** The deaths that no receive from any rank has been failed for yet. */
  readonly #untold: Loss[] = [];
  #watchesAll = false;
  #closed = false;

  constructor(
    private readonly links: Links,
    demand: { want(change: 1 | -1): void },
  ) {
    this.matcher = new Matcher(demand);
  }

  /** Returns whether it has to wait. */
  post(receive: Posted): boolean {
    if (!this.matcher.post(receive)) return false;
    if (receive.from === ANY) {
      if (!this.#watchesAll) for (const rank of this.group?.others(MAX_WATCHED) ?? []) this.links.to(rank).watch();
      this.#watchesAll = true;
      this.#reviewAny();
    } else {
      const link = this.links.to(receive.from);
      if (link.loss !== undefined) this.matcher.lose(link.rank, link.loss);
      else link.watch();
    }
    return this.matcher.posted.has(receive);
  }

  arrived(message: Incoming): void {
    if (this.matcher.offer(message)) return;
    this.matcher.keep(message);
    if (this.#closed) this.close();
  }

  lost(rank: number, loss: Loss): void {
    this.matcher.lose(rank, loss);
    if (this.group?.has(rank) !== true) return;
    if (loss.died) this.#untold.push(loss);
    if (this.#watchesAll) this.#reviewAny();
  }

  /** This rank's role has returned, so what is left will never be received. */
  close(): void {
    this.#closed = true;
    for (const message of this.matcher.unexpected) {
      this.matcher.drop(message);
      message.refuse(`rank ${this.links.rank} has ended without receiving it`);
    }
  }

  /** A receive from any rank fails once for each death, and always when no other rank is left. */
  #reviewAny(): void {
    if (this.#untold.length === 0 && !this.#isAlone()) return;
    const receives = this.matcher.postedFrom(ANY);
    const death = receives.length > 0 ? this.#untold.shift() : undefined;
    for (const receive of receives) {
      const call = receive.describe();
      const error = death
        ? lossError(call, death)
        : new GrasError("CONNECTION_LOST", `${call} failed: every other rank has ended`);
      this.matcher.fail(receive, error);
    }
  }

  #isAlone(): boolean {
    const { links } = this;
    const group = this.group as Group;
    for (let rank = 0; rank < group.size; rank++) {
      if (rank !== group.rank && links.lossOf(group.inWorld(rank)) === undefined) return false;
    }
    return group.size > 1 && links.to(links.rank).unreceived === 0;
  }
}
