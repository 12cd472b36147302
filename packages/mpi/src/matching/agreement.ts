import { GrasError } from "#core/public";

/** How many of its past collectives a rank remembers, for messages that come late. */
const REMEMBERED = 64;

/** Compares what the ranks of a communicator say that each collective is. */
export class Agreement {
  /** By the collective's number: the first that was heard, this rank's own included. */
  readonly #claims = new Map<number, { readonly rank: number; readonly signature: string }>();
  /** The numbers of the last that have ended here, oldest first. */
  readonly #ended: number[] = [];
  #started = 0;

  /** The number of this rank's next collective. Its claim must come before `start`. */
  get next(): number {
    return this.#started;
  }

  start(): void {
    this.#started++;
  }

  end(collective: number): void {
    if (this.#ended.push(collective) > REMEMBERED) this.#claims.delete(this.#ended.shift() as number);
  }

  /** Returns the error if another rank has said otherwise. */
  claim(collective: number, rank: number, signature: string): GrasError | undefined {
    const other = this.#claims.get(collective);
    if (other === undefined) {
      if (collective >= this.#started) this.#claims.set(collective, { rank, signature });
      return undefined;
    }
    if (other.signature === signature) return undefined;
    const calls = [other, { rank, signature }].sort((a, b) => a.rank - b.rank);
    return mismatch(collective, calls.map((call) => `rank ${call.rank} calls ${call.signature}`).join(", but "));
  }
}

export function mismatch(collective: number, facts: string): GrasError {
  const remedy = "Every rank must call the same collectives, in the same order.";
  return new GrasError("COLLECTIVE_MISMATCH", `the ranks differ in collective ${collective + 1}: ${facts}. ${remedy}`);
}
