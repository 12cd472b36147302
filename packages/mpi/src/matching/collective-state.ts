import { GrasError } from "#core/public";
import type { Links } from "../transport/links.js";
import type { Incoming, Notice } from "../transport/protocol.js";
import { Agreement, mismatch } from "./agreement.js";
import type { Group } from "./group.js";
import { Matcher } from "./matcher.js";

const MAX_TEXT_LENGTH = 4096;

interface Engine {
  /** Whether a call of this rank has failed for the loss of another. */
  readonly hasSeenLoss: boolean;
  want(change: 1 | -1): void;
  drain(): Promise<void>;
}

/**
 * What one rank knows of a communicator's collectives. They are numbered in the order of their calls, and a message's
 * tag is that number. One that fails is revoked on every rank, with all later ones, so that no rank waits for ever.
 */
export class CollectiveState {
  readonly matcher: Matcher;
  /** Unknown while this rank has yet to learn of the communicator. */
  group: Group | undefined = undefined;
  readonly #agreement = new Agreement();
  /** Those under way. */
  readonly #open = new Map<number, { readonly signature: string; reject(error: unknown): void }>();
  #remindedUpTo = -Infinity;
  #failure: { readonly from: number; readonly error: unknown; heard: boolean } | undefined = undefined;
  #closed = false;

  constructor(
    private readonly context: string,
    private readonly links: Links,
    private readonly engine: Engine,
  ) {
    this.matcher = new Matcher(engine);
  }

  /** A mistake that no call has reported. */
  get unheardMismatch(): GrasError | undefined {
    const { error, heard } = this.#failure ?? {};
    return heard === false && isMismatch(error) ? error : undefined;
  }

  /** Runs this rank's next collective. */
  run<Result>(signature: string, algorithm: (number: number) => Promise<Result>): Promise<Result> {
    const number = this.#agreement.next;
    return new Promise((resolve, reject) => {
      this.#open.set(number, { signature, reject });
      this.#claim(number, this.links.rank, signature);
      this.#agreement.start();
      if (this.hasFailed(number)) return this.#failOpen();
      algorithm(number).then(
        (result) => {
          this.#open.delete(number);
          this.#agreement.end(number);
          resolve(result);
        },
        async (error: unknown) => {
          // A rank that has gone may have said why, and that is the better error.
          await this.engine.drain();
          this.#revoke(number, error);
        },
      );
    });
  }

  hasFailed(number: number): boolean {
    return this.#failure !== undefined && number >= this.#failure.from;
  }

  arrived(message: Incoming): void {
    const { from, tag, signature } = message.payload;
    this.#claim(tag, from, signature);
    if (!this.hasFailed(tag) && this.matcher.offer(message)) return;
    this.matcher.keep(message);
    if (this.#closed) this.close();
    else if (this.hasFailed(tag)) this.#refuse(message);
  }

  noticed({ kind, from, collective, text }: Notice): void {
    if (kind === "waiting") {
      // The notice of the rank that failed first may not have reached it.
      if (this.hasFailed(collective)) this.links.notify(from, this.#revocation(collective, this.#failure?.error));
      return this.#claim(collective, from, text);
    }
    this.#fail(collective, new GrasError(kind === "mismatch" ? "COLLECTIVE_MISMATCH" : "CONNECTION_LOST", text));
  }

  /**
   * Tells each rank that it has been waiting for since `postedBy` which collective it is in, as that rank may be waiting
   * in another. Returns when the oldest of its other receives was posted.
   */
  remind(postedBy: number): number {
    const reminded = this.#remindedUpTo;
    this.#remindedUpTo = postedBy;
    for (const { from, tag, since } of this.matcher.posted) {
      if (since > postedBy) return since;
      if (since > reminded) this.links.notify(from, this.#notice("waiting", tag, this.#open.get(tag)?.signature ?? ""));
    }
    return Infinity;
  }

  /** This rank's role has returned, so a message that is left is part of a collective that it has missed. */
  close(): void {
    this.#closed = true;
    for (const message of this.matcher.unexpected) {
      const { from, tag, signature } = message.payload;
      const call = `rank ${from} calls ${signature}, but rank ${this.links.rank} has ended`;
      if (this.hasFailed(tag)) this.#refuse(message);
      else if (this.engine.hasSeenLoss) this.#revoke(tag, new GrasError("CONNECTION_LOST", `${call} after a failure`));
      else this.#revoke(tag, mismatch(tag, call));
    }
  }

  #claim(number: number, rank: number, signature: string): void {
    const error = this.#agreement.claim(number, rank, signature);
    if (error !== undefined) this.#revoke(number, error);
  }

  #revoke(number: number, error: unknown): void {
    if (this.hasFailed(number)) return;
    const notice = this.#revocation(number, error);
    for (const rank of this.group?.others() ?? []) this.links.notify(rank, notice);
    this.#fail(number, error);
  }

  #fail(from: number, error: unknown): void {
    if (this.hasFailed(from)) return;
    this.#failure = { from, error, heard: this.#failure?.heard ?? false };
    this.#failOpen();
    for (const receive of this.matcher.posted) if (receive.tag >= from) this.matcher.fail(receive, error);
    for (const message of this.matcher.unexpected) if (message.payload.tag >= from) this.#refuse(message);
  }

  #failOpen(): void {
    for (const [number, call] of this.#open) {
      if (this.#failure === undefined || number < this.#failure.from) continue;
      this.#failure.heard = true;
      this.#open.delete(number);
      call.reject(this.#failure.error);
    }
  }

  #refuse(message: Incoming): void {
    this.matcher.drop(message);
    message.refuse(textOf(this.#failure?.error));
  }

  #revocation(number: number, error: unknown): Notice {
    if (isMismatch(error)) return this.#notice("mismatch", number, error.message);
    return this.#notice(
      "revoked",
      number,
      `collective ${number + 1} failed on rank ${this.links.rank}: ${textOf(error)}`,
    );
  }

  #notice(kind: Notice["kind"], collective: number, text: string): Notice {
    const clipped = text.slice(0, MAX_TEXT_LENGTH).toWellFormed();
    return { from: this.links.rank, kind, context: this.context, collective, text: clipped };
  }
}

function isMismatch(error: unknown): error is GrasError {
  return error instanceof GrasError && error.code === "COLLECTIVE_MISMATCH";
}

function textOf(error: unknown): string {
  return error instanceof Error ? error.message : "its operator threw";
}
