import type { Socket } from "node:net";
import { WebSocket } from "ws";
import { cutAtBlocks, type Frame, FrameKind, recycle } from "#core";
import type { EventQueue } from "./event-queue.js";
import { FrameBatch, isDetached } from "./frame-batch.js";
import { mask, needsRandomKeys } from "./mask.js";
import type { Session, Side } from "./session.js";
import { allocateMessage, fragmentHeader } from "./websocket-header.js";
import { mayBeFragments } from "./wire.js";

/** A batch leaves at once when it reaches this size, so that the peer can start on it. */
const BATCH_BYTES = 64 * 1024;
/**
 * The first batch of a turn leaves at this size, so that the peer works on it while this process makes the next. With
 * one batch a turn, a caller and its server would only take turns. Each further batch is twice as large.
 */
const FIRST_BATCH_FRAMES = 32;

type Written = (error?: Error | null) => void;

/**
 * Sends frames in batches, and knows what has not left yet.
 *
 * It writes to the socket itself, as `ws.send` builds options for each message and writes even a short one in two
 * parts. Without compression ws queues nothing, so its control frames stay in order.
 */
export class FrameWriter {
  /** Credit that has been written, and has not left this process. */
  unsentCredit = 0;
  readonly #ws: WebSocket;
  readonly #socket: Socket;
  readonly #side: Side;
  readonly #masks: boolean;
  readonly #events: Pick<EventQueue, "whenIdle">;
  readonly #drained: () => void;
  readonly #batch = new FrameBatch();
  #batchedCredit = 0;
  #writesUnderWay = 0;
  #flushDue = false;
  #earlyFrames = FIRST_BATCH_FRAMES;

  constructor({ ws, socket, side }: Session, events: Pick<EventQueue, "whenIdle">, drained: () => void) {
    this.#ws = ws;
    this.#socket = socket;
    this.#side = side;
    this.#masks = side === "dialler" && needsRandomKeys(socket);
    this.#events = events;
    this.#drained = drained;
  }

  get backlogBytes(): number {
    return this.#batch.sizeBytes + this.#socketBytes;
  }

  write(frame: Frame): void {
    const batch = this.#batch;
    if (batch.mustPrecede(frame)) this.flush();
    batch.add(frame);
    if (frame.kind === FrameKind.Credit) {
      this.#batchedCredit += frame.id;
      this.unsentCredit += frame.id;
    }
    if (isDetached(frame)) return this.#flushWithBody(frame);
    if (batch.sizeBytes >= BATCH_BYTES) return this.flush();
    if (batch.frames >= this.#earlyFrames) {
      this.#earlyFrames *= 2;
      this.#flushUnlessFull();
    }
    if (this.#flushDue) return;
    this.#flushDue = true;
    this.#events.whenIdle(this.#endTurn);
  }

  flush(): void {
    const { sizeBytes } = this.#batch;
    if (sizeBytes === 0) return;
    const message = allocateMessage(this.#side, sizeBytes);
    this.#batch.moveTo(message);
    const start = message.length - sizeBytes;
    if (this.#masks) mask(message, start, message, start);
    this.#send(message, this.#batchedCredit === 0 ? this.#written : this.#creditWritten(this.#batchedCredit));
    this.#batchedCredit = 0;
  }

  /** A ping that waits there alone does not count, as nothing would tell when it has left. */
  get #socketBytes(): number {
    return this.#writesUnderWay === 0 ? 0 : this.#socket.writableLength;
  }

  readonly #endTurn = (): void => {
    this.#flushDue = false;
    this.#earlyFrames = FIRST_BATCH_FRAMES;
    this.#flushUnlessFull();
  };

  #flushUnlessFull(): void {
    // Behind a full socket the batch may as well grow: each message that waits there costs far more than its bytes.
    if (this.#socketBytes === 0) this.flush();
  }

  #flushWithBody(frame: Frame): void {
    const { bytes, start, end } = frame;
    // ws gathers each fragment into a buffer of its own, which can then be a typed array's.
    const fragments = mayBeFragments(frame.kind) ? cutAtBlocks(frame) : [bytes.subarray(start, end)];
    const bodyWritten: Written = (error) => {
      if (!error) recycle(bytes);
      this.#written(error);
    };
    this.#socket.cork();
    this.flush();
    for (const [index, fragment] of fragments.entries()) {
      const header = fragmentHeader(this.#side, fragment.length, index, fragments.length);
      // Nothing else reads a body once its frame has been written.
      if (this.#masks) mask(header, header.length, fragment, 0);
      this.#send(header, this.#written);
      this.#send(fragment, index === fragments.length - 1 ? bodyWritten : this.#written);
    }
    this.#socket.uncork();
  }

  #send(bytes: Buffer, written: Written): void {
    // Nothing may follow a close frame.
    if (this.#ws.readyState !== WebSocket.OPEN) return;
    this.#writesUnderWay++;
    this.#socket.write(bytes, written);
  }

  #creditWritten(credit: number): Written {
    return (error) => {
      this.unsentCredit -= credit;
      this.#written(error);
    };
  }

  readonly #written: Written = (error) => {
    if (--this.#writesUnderWay > 0 || error) return;
    if (this.#batch.frames === 0) this.#drained();
    // A batch of this turn may still grow. An older one was held back by the full socket.
    else if (!this.#flushDue) this.flush();
  };
}
