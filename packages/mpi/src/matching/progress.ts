import { type Comm, GrasError, type Node, type Offer, type Received } from "#core/public";
import type { Link, Loss } from "../transport/link.js";
import { Links } from "../transport/links.js";
import { Data, type Incoming, Notice } from "../transport/protocol.js";
import type { Member } from "../transport/roster.js";
import { CollectiveState } from "./collective-state.js";
import type { Group } from "./group.js";
import { Mailbox } from "./mailbox.js";
import type { Matcher, Posted } from "./matcher.js";
import { describeWaits } from "./report.js";

const TYPES = [Data, Notice];
/** A communicator lasts as long as its process. */
const MAX_COMMUNICATORS = 65_536;

/**
 * Ranks that wait for each other in different collectives send nothing, so after this long they say where they are.
 * It is longer than the default `silence`, and so `explore` does not race it with every message.
 */
const REMINDER_SECONDS = 30;

type Found = Received<typeof Data | typeof Notice> & Offer;

/** The state of one communicator. Its two kinds of message never match each other's receives. */
export interface Context {
  readonly name: string;
  readonly mailbox: Mailbox;
  readonly collectives: CollectiveState;
}

/** One rank's progress engine. While any call waits, it takes what comes and hands it to its communicator. */
export class Progress {
  readonly links: Links;
  hasSeenLoss = false;
  readonly #contexts = new Map<string, Context>();
  /** How many calls need it to look for messages. */
  #wanted = 0;
  #probe: Comm<Found> | undefined = undefined;
  readonly #options = { label: () => this.#describe() };
  #reminder: NodeJS.Timeout | undefined = undefined;
  #finished = false;

  constructor(
    readonly node: Node,
    rank: number,
    private readonly members: readonly Member[],
  ) {
    this.links = new Links(node, rank, members, this);
  }

  open(name: string, group: Group): Context {
    if (this.#contexts.size >= MAX_COMMUNICATORS) {
      throw new GrasError(
        "QUEUE_FULL",
        `split: this rank is in ${MAX_COMMUNICATORS} communicators. Keep and reuse them.`,
      );
    }
    const context = this.#context(name);
    context.mailbox.group = context.collectives.group = group;
    return context;
  }

  want(change: 1 | -1): void {
    this.#wanted += change;
    if (this.#probe === undefined) {
      this.#look();
    } else if (this.#wanted === 0 && !this.#probe.done) {
      this.#probe.cancel();
      this.#probe = undefined;
    }
  }

  /** A collective has begun to wait for a message. */
  remindLater(receive: Posted): void {
    receive.since = this.node.now();
    if (this.#reminder === undefined && !this.#finished) this.#setReminder(REMINDER_SECONDS);
  }

  /** Resolves once all that has come has been handed on. */
  async drain(): Promise<void> {
    this.want(1);
    while (this.#probe?.done === true) await this.#probe.catch(() => undefined);
    this.want(-1);
  }

  /** Hears how each call that has been made fails. */
  readonly callFailed = (error: unknown): void => {
    this.hasSeenLoss ||= error instanceof GrasError && error.code === "CONNECTION_LOST";
  };

  lost({ rank }: Link, loss: Loss): void {
    for (const { mailbox, collectives } of this.#contexts.values()) {
      mailbox.lost(rank, loss);
      collectives.matcher.lose(rank, loss);
    }
  }

  /** MPI's `Finalize`, which waits for nothing but this rank's own sends. */
  async finish(failed: boolean): Promise<void> {
    this.#finished = true;
    clearTimeout(this.#reminder);
    if (failed) return;
    for (const context of this.#contexts.values()) close(context);
    this.want(1);
    await this.links.flushed();
    await this.drain();
    await this.links.notified();
    this.want(-1);
    for (const { collectives } of this.#contexts.values()) {
      if (collectives.unheardMismatch) throw collectives.unheardMismatch;
    }
  }

  #setReminder(seconds: number): void {
    this.#reminder = setTimeout(
      () => {
        const postedBy = this.node.now() - REMINDER_SECONDS;
        let oldest = Infinity;
        for (const { collectives } of this.#contexts.values()) oldest = Math.min(oldest, collectives.remind(postedBy));
        this.#reminder = undefined;
        if (oldest < Infinity) this.#setReminder(oldest - postedBy);
      },
      Math.ceil(1000 * seconds),
    );
  }

  #look(): void {
    if (this.#wanted === 0) return;
    this.#probe = this.node.probe(TYPES, this.#options);
    this.#probe.then(this.#found, this.#failed);
  }

  readonly #found = (found: Found): void => {
    const { from } = found.payload;
    if (from >= this.members.length) found.refuse(`there is no rank ${from} in the deployment of ${this.node.host}`);
    else if (Data.is(found)) this.#arrived(found, this.links.to(from));
    else this.#noticed(found, this.links.to(from));
    this.#probe = undefined;
    this.#look();
  };

  readonly #failed = (error: unknown): void => {
    if (error instanceof GrasError && error.code === "CANCELLED") return;
    for (const matcher of this.#matchers()) for (const receive of matcher.posted) matcher.fail(receive, error);
    this.#probe = undefined;
  };

  #arrived(message: Incoming & Found, link: Link): void {
    const { context, signature, first } = message.payload;
    link.heard(message.from, first);
    if (link.loss !== undefined) message.refuse(link.loss.text);
    else if (signature === "") this.#context(context).mailbox.arrived(message);
    else this.#context(context).collectives.arrived(message);
  }

  #noticed(found: Found & { payload: Notice }, link: Link): void {
    const notice: Notice = found.payload;
    link.heard(found.from, false);
    found.accept().catch(() => undefined);
    this.#context(notice.context).collectives.noticed(notice);
  }

  /** A message may come before this rank has left the `split` that makes its communicator. */
  #context(name: string): Context {
    let context = this.#contexts.get(name);
    if (context === undefined) {
      const { links } = this;
      context = { name, mailbox: new Mailbox(links, this), collectives: new CollectiveState(name, links, this) };
      this.#contexts.set(name, context);
      if (this.#finished) close(context);
    }
    return context;
  }

  #matchers(): Matcher[] {
    return [...this.#contexts.values()].flatMap(({ mailbox, collectives }) => [mailbox.matcher, collectives.matcher]);
  }

  #describe(): string {
    return describeWaits(this.#matchers()) ?? `rank ${this.links.rank}'s ${this.#finished ? "end" : "collective"}`;
  }
}

function close({ mailbox, collectives }: Context): void {
  mailbox.close();
  collectives.close();
}
