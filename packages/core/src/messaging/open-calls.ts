import type { Connection } from "./connection.js";

/** A request whose callback is still at work. */
export interface OpenCall {
  /** Whether the callback has its signal. */
  readonly isWatched: boolean;
  /** Its caller has given up, or is lost. */
  cancel(): void;
  /** These two are a stream's. A `Grant` has come; false if that is more than it had used. */
  granted?(): boolean;
  drained?(): void;
}

/** The requests of one channel that callbacks have taken, by id. It tells each what becomes of its caller. */
export class OpenCalls {
  readonly #calls = new Map<number, OpenCall>();

  /** @param connection Nothing once the channel has closed. */
  constructor(
    private connection: Pick<Connection, "recall"> | undefined,
    private readonly channel: { reject(cause: string): void },
  ) {}

  get size(): number {
    return this.#calls.size;
  }

  add(id: number, call: OpenCall): void {
    if (this.#calls.has(id)) this.channel.reject("it gave two open requests one id");
    if (this.connection === undefined) call.cancel();
    else this.#calls.set(id, call);
  }

  delete(id: number): void {
    this.#calls.delete(id);
  }

  isWatched(id: number): boolean {
    return this.#calls.get(id)?.isWatched ?? false;
  }

  /** Whether the caller is lost, or its backend has withheld a `Cancel`. */
  hasGivenUp(id: number): boolean {
    return this.connection === undefined || (this.connection.recall?.(id) ?? false);
  }

  /** A `Cancel` has come. Returns whether it was for one of these. */
  cancel(id: number): boolean {
    const call = this.#calls.get(id);
    call?.cancel();
    return call !== undefined;
  }

  /** As `OpenCall.granted`. A stream that has ended may still be granted room. */
  granted(id: number): boolean {
    return this.#calls.get(id)?.granted?.() ?? true;
  }

  /** The channel is no longer congested. */
  drained(): void {
    for (const call of this.#calls.values()) call.drained?.();
  }

  /** The channel has closed. */
  lost(): void {
    this.connection = undefined;
    for (const call of this.#calls.values()) call.cancel();
    this.#calls.clear();
  }
}
