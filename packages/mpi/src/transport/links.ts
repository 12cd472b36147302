import { GrasError, type Node } from "#core/public";
import { Detector } from "./detector.js";
import { Link, type Loss } from "./link.js";
import type { Notice, Outgoing } from "./protocol.js";
import type { Member } from "./roster.js";

/** A send of fewer bytes resolves at once, as with SMPI's `smpi/send-is-detached-thresh`. */
const DETACHED_BYTES = 65_536;
/** Once this much is buffered for one rank, a small send waits as a large one does. */
const MAX_BUFFERED_BYTES = 16 * 2 ** 20;
/** What a buffered message counts for, beyond its bytes. */
const OVERHEAD_BYTES = 256;
const MAX_WARNINGS = 10;
const NOTICE_SECONDS = 2;

/** One rank's links to the others, each made on first use, and the sends that have yet to be received. */
export class Links {
  readonly #links = new Map<number, Link>();
  readonly #detector: Detector;
  /** Those that wait for their connections. */
  readonly #notices = new Set<Promise<void>>();
  #unreceived = 0;
  #onFlushed: (() => void) | undefined = undefined;
  #warnings = 0;

  constructor(
    private readonly node: Node,
    readonly rank: number,
    private readonly members: readonly Member[],
    private readonly owner: { lost(link: Link, loss: Loss): void },
  ) {
    this.#detector = new Detector(node);
  }

  to(rank: number): Link {
    let link = this.#links.get(rank);
    if (link === undefined) {
      this.#links.set(
        rank,
        (link = new Link(this.node, rank, this.members[rank] as Member, this.#detector, this.owner)),
      );
    }
    return link;
  }

  lossOf(rank: number): Loss | undefined {
    return this.#links.get(rank)?.loss;
  }

  /** Resolves once it has been received. */
  sendSynchronously(rank: number, message: Outgoing): Promise<void> {
    const link = this.to(rank);
    const ended = (): void => this.#count(link, -1);
    const sent = link.send(message);
    this.#count(link, 1);
    sent.then(ended, ended);
    return sent;
  }

  /** Returns nothing to wait for if the message is small. */
  send(rank: number, message: Outgoing): Promise<void> | undefined {
    const link = this.to(rank);
    if (message.sizeBytes >= DETACHED_BYTES || link.bufferedBytes >= MAX_BUFFERED_BYTES || link.loss) {
      return this.sendSynchronously(rank, message);
    }
    const cost = message.sizeBytes + OVERHEAD_BYTES;
    const ended = (error?: unknown): void => {
      link.bufferedBytes -= cost;
      if (error instanceof GrasError) this.#warn(error.message);
      if (error instanceof GrasError && error.code !== "CONNECTION_LOST") link.abandon(error);
      this.#count(link, -1);
    };
    link.bufferedBytes += cost;
    this.#count(link, 1);
    link.send(message).then(ended, ended);
    return undefined;
  }

  notify(rank: number, notice: Notice): void {
    const sent = this.to(rank).notify(notice);
    this.#notices.add(sent);
    void sent.then(() => this.#notices.delete(sent));
  }

  /** Resolves once the notices have left, but waits little for them: their ranks may have ended. */
  async notified(): Promise<void> {
    if (this.#notices.size > 0) await Promise.race([Promise.all(this.#notices), this.node.sleep(NOTICE_SECONDS)]);
  }

  /** Resolves once every send has been received, or has failed. */
  flushed(): Promise<void> | undefined {
    return this.#unreceived === 0 ? undefined : new Promise((resolve) => (this.#onFlushed = resolve));
  }

  /** For a message that is lost when no call is waiting to hear of it. */
  #warn(text: string): void {
    if (++this.#warnings > MAX_WARNINGS) return;
    this.node.log.warn(this.#warnings < MAX_WARNINGS ? text : `${text}. Further lost messages are not logged.`);
  }

  #count(link: Link, change: 1 | -1): void {
    link.unreceived += change;
    this.#unreceived += change;
    if (this.#unreceived === 0) this.#onFlushed?.();
  }
}
