import type { AnyMessageType, Offer, Peer, Received, WaitOptions } from "../api/node.js";
import { invalid } from "../base/arguments.js";
import { GrasError } from "../errors.js";
import { type Operation, Wait } from "../waiting/wait.js";
import type { Waits } from "../waiting/waits.js";
import type { Arrival } from "./channel.js";
import type { Connection } from "./connection.js";
import { type Claim, Stage } from "./envelope.js";
import { throwFrame } from "./failure.js";
import { FrameKind } from "./frame.js";
import { decode } from "./opening.js";
import { Receive } from "./receive.js";

/** One `probe`: a `receive` that leaves it to its caller to ask for the body, and to answer the sender. */
export class Probe extends Receive {
  protected override get verb(): string {
    return "probe";
  }

  /** Only if somebody has asked for it already. */
  protected override needsBody(message: Arrival): boolean {
    return message.stage === Stage.Fetching;
  }

  protected override take(message: Arrival, type: AnyMessageType): Received<AnyMessageType> {
    let payload;
    try {
      payload = decode(message, type);
    } catch {
      // Taking it is what reports the fault, to both ends.
      return super.take(message, type);
    }
    const offer = new OpenOffer(type, payload, this.wait.waits, message);
    this.inbox.remove(message);
    return offer;
  }
}

/** What `probe` resolves to. It shows only what a `receive` would, so it is safe to log. */
class OpenOffer implements Offer {
  readonly from: Peer;
  readonly #waits: Waits;
  /** Until it is answered. */
  #message: Arrival | undefined;
  /** Set if the body has yet to come. A channel lets go of it once it is closed and its inbox empty. */
  readonly #source: Connection | undefined;
  readonly #senderWaits: boolean;

  constructor(
    readonly type: AnyMessageType,
    readonly payload: unknown,
    waits: Waits,
    message: Arrival,
  ) {
    this.from = message.sender.peer;
    this.#waits = waits;
    this.#message = message;
    this.#source = message.stage === Stage.Announced ? message.sender.announcer : undefined;
    this.#senderWaits = message.kind === FrameKind.Deliver && message.stage !== Stage.Declined;
  }

  accept(options?: Pick<WaitOptions, "label">): Promise<void> {
    const message = this.#answer();
    if (message === undefined) return Promise.reject(answeredAlready("accept"));
    return new Wait(this.#waits, new Accept(message, this.#source, this.#senderWaits)).start({ label: options?.label });
  }

  refuse(reason: string): void {
    if (typeof reason !== "string") throw invalid("refuse", "a reason, as text", reason);
    const message = this.#answer();
    if (message === undefined) throw answeredAlready("refuse");
    if (this.#senderWaits) message.sender.answer(message, throwFrame(message.id, new Error(reason), false), reason);
  }

  #answer(): Arrival | undefined {
    const message = this.#message;
    this.#message = undefined;
    return message;
  }
}

/** Brings over the body of an offer, if it is not here, and tells the sender. */
class Accept implements Operation<undefined>, Claim {
  private wait = undefined as unknown as Wait<undefined>;

  constructor(
    private readonly message: Arrival,
    private readonly source: Connection | undefined,
    private readonly senderWaits: boolean,
  ) {}

  begin(wait: Wait<undefined>): void {
    const { message, source } = this;
    this.wait = wait;
    if (source === undefined) return this.finish();
    message.stage = Stage.Accepted;
    message.claim = this;
    source.fetch?.(message, true);
  }

  describe(): string {
    return `accept("${this.message.tag.name}") from ${this.message.sender.address}`;
  }

  abandon(): void {
    this.message.stage = Stage.Outside;
    this.message.claim = undefined;
  }

  fetchEnded(arrived: boolean): void {
    const { message } = this;
    this.abandon();
    if (arrived) {
      message.sender.tracer?.fetched(message);
      this.finish();
    } else {
      this.wait.fail(new GrasError("CONNECTION_LOST", `${this.describe()} failed: the connection broke`));
    }
  }

  private finish(): void {
    const { message } = this;
    message.sender.tracer?.taken(message);
    if (this.senderWaits) message.sender.signal(FrameKind.Taken, message.id);
    this.wait.succeed(undefined);
  }
}

function answeredAlready(verb: string): GrasError {
  return new GrasError("INVALID_ARGUMENT", `${verb}: the offer has been accepted or refused already`);
}
