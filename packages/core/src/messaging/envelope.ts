import type { AnyType, TypeTag } from "../api/message.js";
import type { Cell } from "../base/list.js";
import { type Body, NO_BYTES } from "../data/index.js";
import type { Frame, FrameKind } from "./frame.js";

/** Where a message stands with the inbox of its receiver. */
export const Stage = {
  /** It is on its way, or it has been taken or discarded. */
  Outside: 0,
  /** A `deliver` whose body nobody has asked for. */
  Announced: 1,
  Fetching: 2,
  Ready: 3,
  /** Every callback has passed it on, and only a `receive` may have it. */
  Declined: 4,
  /** A `probe` has taken it from the inbox, and its body is on its way. */
  Accepted: 5,
} as const;
export type Stage = (typeof Stage)[keyof typeof Stage];

/** The call that waits for the body of a message. */
export interface Claim {
  /** The body has arrived, or never will. */
  fetchEnded(arrived: boolean): void;
}

/** What few messages need. */
interface Notes<Item> {
  /** The payload, once a filter has asked for it. */
  opened?: { readonly type: AnyType; readonly payload: unknown };
  /** Its caller gave up while it was in the inbox. */
  cancelled?: true;
  /** Its place among the messages of its type and sender. */
  senderCell?: Cell<Item>;
}

/**
 * The one record of a message, made at the call. It is the target of the encoder, the frame, the transfer and the node
 * of each queue on its way. The simulator hands this very object to the receiver; a real backend fills one from the wire.
 */
export class Envelope<Sender = unknown> implements Frame, Body {
  bytes = NO_BYTES;
  start = 0;
  end = 0;

  simulatedBytes: number | undefined = undefined;
  readyAt = 0;
  eagerAt = 0;
  behind: Frame | undefined = undefined;

  // From its arrival on.
  /** The channel that it came by. */
  sender = undefined as Sender;
  stage: Stage = Stage.Outside;
  /** Its place in the order of arrival. */
  rank = 0;
  claim: Claim | undefined = undefined;
  previous: Envelope<Sender> | undefined = undefined;
  next: Envelope<Sender> | undefined = undefined;
  notes: Notes<Envelope<Sender>> | undefined = undefined;
  /** Its name in the receiver's trace, if there is one. */
  traceId = "";

  constructor(
    readonly kind: FrameKind,
    public id: number,
    readonly type: TypeTag | undefined,
  ) {}

  /** That of a `Send`, `Deliver` or `Request`. */
  get tag(): TypeTag {
    return this.type as TypeTag;
  }

  /** Whether it is in an inbox, and its body is not. */
  get awaitsBody(): boolean {
    return this.stage === Stage.Announced || this.stage === Stage.Fetching;
  }
}
