import type { Connection } from "../backend.js";
import { decode } from "../data/index.js";
import { GrasError } from "../errors.js";
import { type Frame, FrameKind, type TypeTag, makeFrame } from "../frame.js";
import type { HeapItem } from "../heap.js";
import type { Cell } from "../list.js";
import type { AnyType } from "./arguments.js";
import type { Channel } from "./channel.js";
import { encodeRefusal } from "./failure.js";
import type { Receive } from "./receive.js";
import type { Tray } from "./tray.js";

/** A message that has arrived, or a `deliver` that has been announced. */
export class Letter implements HeapItem {
  readonly tag: TypeTag;
  /** Its place in the order of arrival. */
  key = 0;
  order = 0;
  heapIndex = -1;
  /** Set until its body is here. */
  fetchFrom: Connection | undefined;
  fetching = false;
  /** The `receive` that waits for its body. */
  claim: Receive | undefined = undefined;
  /** Where it lies, while it is in the inbox. */
  tray: Tray | undefined = undefined;
  cell: Cell<Letter> | undefined = undefined;
  senderCell: Cell<Letter> | undefined = undefined;
  /** Whether its sender is waiting to hear of it. */
  #owesAnswer: boolean;
  #openedAs: AnyType | undefined = undefined;
  #payload: unknown = undefined;

  constructor(
    readonly channel: Channel,
    readonly frame: Frame,
  ) {
    this.tag = frame.type as TypeTag;
    this.fetchFrom = frame.kind === FrameKind.Deliver && channel.connection?.fetch ? channel.connection : undefined;
    this.#owesAnswer = frame.kind !== FrameKind.Send;
  }

  /** The payload. Throws `TYPE_MISMATCH`, `INVALID_PAYLOAD` or `PROTOCOL_ERROR`. */
  open(type: AnyType): unknown {
    if (this.#openedAs === type) return this.#payload;
    const { tag, frame, channel } = this;
    if (tag !== type && tag.shape !== type.shape) {
      throw new GrasError(
        "TYPE_MISMATCH",
        `"${tag.name}" version ${tag.version} is ${tag.shape} on ${channel.remote.host}, but ${type.shape} on ` +
          `${channel.runtime.host}. Give the new shape a new version.`,
      );
    }
    if ((frame.kind === FrameKind.Request) !== (type.kind === "rpc")) {
      throw new GrasError("PROTOCOL_ERROR", `"${tag.name}" came in the wrong kind of frame`);
    }
    const { maxDepth } = channel.runtime.limits;
    this.#payload =
      type.kind === "rpc"
        ? decode(type.request, frame.body, "request", maxDepth)
        : decode(type.payload, frame.body, "payload", maxDepth);
    this.#openedAs = type;
    return this.#payload;
  }

  /**
   * Takes it out of the inbox and tells a waiting sender. If it does not open, the sender hears why, and the error is
   * thrown; after a `PROTOCOL_ERROR` the connection is gone.
   */
  take(type: AnyType): unknown {
    const { channel, frame } = this;
    channel.runtime.inbox.remove(this);
    channel.runtime.tracer?.message("take", frame);
    try {
      const payload = this.open(type);
      this.#openedAs = this.#payload = undefined;
      if (frame.kind === FrameKind.Deliver) this.answer(FrameKind.Taken);
      return payload;
    } catch (error) {
      if (isViolation(error)) channel.reject(error.message);
      else if (error instanceof GrasError) this.answer(FrameKind.Failure, encodeRefusal(error), error.code);
      throw error;
    }
  }

  /** @param value What the body says, for the trace. */
  answer(kind: FrameKind, body?: Uint8Array, value?: unknown): void {
    if (!this.#owesAnswer) return;
    this.#owesAnswer = false;
    const { channel } = this;
    const { tracer } = channel.runtime;
    const frame = makeFrame(kind, this.frame.id, body);
    tracer?.sent(channel, frame, tracer.preview(value), this.frame);
    channel.connection?.write(frame);
  }
}

export function isViolation(error: unknown): error is GrasError {
  return error instanceof GrasError && error.code === "PROTOCOL_ERROR";
}
