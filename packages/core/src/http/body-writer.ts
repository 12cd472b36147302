import { isUint8Array } from "node:util/types";
import type { HttpLink } from "./link.js";

/** The most that is written at once, and that is gathered from several chunks in the hope of seeing the end. */
const PIECE_BYTES = 64 * 1024;

export interface BodyOwner<Head> {
  /** Called once, for the first write. The length is undefined if only the end of the body will tell. */
  headFor(lengthBytes: number | undefined): Head;
  /** Whether it now waits for the peer to read. */
  congested(waiting: boolean): void;
  written(): void;
  /** The body has thrown, or is not what its head says. */
  bodyFailed(error: unknown): void;
}

function ignore(): void {
  // Nobody is left to hear that a body failed as it was cancelled.
}

export function discard(body: ReadableStream<Uint8Array> | null, reason?: unknown): void {
  if (body?.locked === false) body.cancel(reason).catch(ignore);
}

/**
 * Sends a head and its body, no faster than the peer reads. A body that ends without waiting for any event goes with its
 * length. Otherwise the head leaves as soon as the body has to wait.
 */
export class BodyWriter<Head> {
  hasSentHead = false;
  /** The body, if it was all at hand before the head left. */
  whole: Uint8Array | undefined = undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined = undefined;
  /** What has been read and not written: one chunk, or several within `PIECE_BYTES` and one more. */
  #chunks: Uint8Array[] = [];
  #readBytes = 0;
  #lengthBytes: number | undefined;
  #gathering = true;
  #reading = false;
  #congested = false;
  #exhausted = false;
  #stopped = false;

  /** @param isInMemory The body is no stream of the application's, so all of it is gathered. */
  constructor(
    private readonly link: HttpLink<Head>,
    private readonly owner: BodyOwner<Head>,
    declaredBytes: number | undefined,
    private readonly isInMemory = false,
  ) {
    this.#lengthBytes = declaredBytes;
  }

  start(body: ReadableStream<Uint8Array> | Uint8Array | null): void {
    if (body === null || isUint8Array(body)) {
      if (body !== null) this.#readBytes = (this.#chunks[0] = body).length;
      return this.#took({ done: true });
    }
    this.#reader = body.getReader();
    this.#read();
    // A tick that is queued from a microtask runs only once the microtask queue is empty.
    if (!this.isInMemory) void Promise.resolve().then(() => process.nextTick(this.#stopGathering));
  }

  drained(): void {
    if (!this.#congested || this.#stopped) return;
    this.owner.congested((this.#congested = false));
    this.#flush();
  }

  /** Runs none of the application's code. */
  stop(): void {
    this.#stopped = true;
    this.#chunks = [];
  }

  cancel(reason: unknown): void {
    if (this.#stopped) return;
    this.stop();
    this.#reader?.cancel(reason).catch(ignore);
  }

  #read(): void {
    this.#reading = true;
    this.#reader?.read().then(this.#took, this.#fail);
  }

  readonly #took = ({ done, value }: { done: boolean; value?: unknown }): void => {
    this.#reading = false;
    if (this.#stopped) return;
    if (done) {
      this.#exhausted = true;
      if (this.#gathering) this.#holdWhole();
    } else if (!isUint8Array(value)) {
      return this.#fail(new TypeError(`a chunk of a body must be a Uint8Array, and this is of type ${typeof value}`));
    } else if (value.length > 0) {
      // A stream may fill its buffer again at the next read, before this has left.
      this.#chunks.push(this.isInMemory ? value : Buffer.from(value));
      this.#readBytes += value.length;
    }
    const hasRoom = this.isInMemory || this.#chunks.length < 2 || this.#readBytes <= PIECE_BYTES;
    if (this.#gathering && hasRoom) this.#read();
    else this.#flush();
  };

  #holdWhole(): void {
    this.#gathering = false;
    this.#lengthBytes = this.#readBytes;
    if (this.#chunks.length > 1) this.#chunks = [Buffer.concat(this.#chunks)];
    this.whole = this.#chunks[0] ?? new Uint8Array();
  }

  readonly #stopGathering = (): void => {
    if (this.#gathering && !this.#stopped) this.#flush();
  };

  readonly #fail = (error: unknown): void => {
    if (this.#stopped) return;
    this.cancel(error);
    this.owner.bodyFailed(error);
  };

  #flush(): void {
    this.#gathering = false;
    const expected = this.#lengthBytes;
    if (expected !== undefined && (this.#exhausted ? this.#readBytes !== expected : this.#readBytes > expected)) {
      return this.#fail(new TypeError(`the body does not have the ${expected} bytes that its content-length says`));
    }
    if (this.#chunks.length > 1) this.#chunks = [Buffer.concat(this.#chunks)];
    while (!this.#congested && (this.#chunks.length > 0 || this.#exhausted || !this.hasSentHead)) {
      const head = this.hasSentHead ? undefined : this.owner.headFor(expected);
      const piece = this.#nextPiece();
      const isLast = this.#exhausted && this.#chunks.length === 0;
      this.hasSentHead = true;
      const hasRoom = this.link.write(head, piece, isLast);
      if (isLast) {
        this.#stopped = true;
        return this.owner.written();
      }
      if (!hasRoom) this.owner.congested((this.#congested = true));
    }
    if (!this.#congested && !this.#reading) this.#read();
  }

  #nextPiece(): Uint8Array | undefined {
    const chunk = this.#chunks.pop();
    if (chunk === undefined || chunk.length <= PIECE_BYTES) return chunk;
    this.#chunks.push(chunk.subarray(PIECE_BYTES));
    return chunk.subarray(0, PIECE_BYTES);
  }
}
