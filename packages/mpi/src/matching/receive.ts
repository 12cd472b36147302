import { GrasError } from "#core/public";
import type { Envelope, Incoming } from "../transport/protocol.js";
import type { Posted } from "./matcher.js";

/** One receive or probe. A receive's message travels from the moment that it is matched. */
export class Receive implements Posted {
  order = 0;
  since = 0;
  readonly promise: Promise<Envelope>;
  /** Hears that it no longer waits for a match. */
  onMatchOver: (() => void) | undefined = undefined;
  #resolve!: (envelope: Envelope) => void;
  #reject!: (error: unknown) => void;

  constructor(
    readonly from: number,
    readonly tag: number,
    readonly takes: boolean,
    private readonly call: { describeReceive(receive: Receive): string },
  ) {
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  describe(): string {
    return this.call.describeReceive(this);
  }

  matched(message: Incoming): void {
    const { payload } = message;
    this.onMatchOver?.();
    if (!this.takes) return this.#resolve(payload);
    message.accept({ label: () => this.describe() }).then(
      () => this.#resolve(payload),
      (cause: unknown) => {
        const text = `${this.describe()} failed: rank ${payload.from} was lost while its message was on the way`;
        this.#reject(new GrasError("CONNECTION_LOST", text, { cause }));
      },
    );
  }

  failed(error: unknown): void {
    this.onMatchOver?.();
    this.#reject(error);
  }
}
