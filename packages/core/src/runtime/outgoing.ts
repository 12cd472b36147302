import { type Description, decode, encode } from "../data/index.js";
import { type ErrorDetails, GrasError } from "../errors.js";
import { EMPTY_BODY, type Frame, FrameKind, makeFrame } from "../frame.js";
import type { Cell } from "../list.js";
import type { Peer, SendOptions } from "../node.js";
import { type AnyType, checkType, invalid } from "./arguments.js";
import type { Channel } from "./channel.js";
import { DEFAULT_TIMEOUT_SECONDS } from "./connect.js";
import { decodeFailure } from "./failure.js";
import type { Runtime } from "./runtime.js";
import { Wait } from "./wait.js";

const VERBS = { [FrameKind.Send]: "send", [FrameKind.Deliver]: "deliver", [FrameKind.Request]: "call" } as const;

/** One `send`, `deliver` or `call`. */
export class Outgoing extends Wait<unknown> {
  id = 0;
  written = false;
  /** For the trace, if there is one. */
  preview = "";
  /** Its place in the outbox, while it waits there. */
  queued: Cell<Outgoing> | undefined = undefined;
  #channel: Channel | undefined = undefined;
  #body = EMPTY_BODY;
  #timeoutIsForDialing = false;

  constructor(
    runtime: Runtime,
    readonly kind: keyof typeof VERBS,
    private readonly to: Peer | string,
    private readonly type: AnyType,
    private payload: unknown,
    private readonly options: SendOptions | undefined,
  ) {
    super(runtime);
  }

  describe(): string {
    return `${VERBS[this.kind]}("${this.type.name}") to ${typeof this.to === "string" ? this.to : this.to.address}`;
  }

  override obstacle(): string | undefined {
    if (this.queued) return this.#channel?.outbox.obstacle();
    return this.kind === FrameKind.Request ? "no reply has come" : "the receiver has not taken it";
  }

  protected begin(): void {
    const verb = VERBS[this.kind];
    const { limits, channels } = this.runtime;
    checkType(this.type, verb, this.kind === FrameKind.Request ? "rpc" : "message");
    const simulatedBytes = this.options?.simulatedBytes;
    if (simulatedBytes !== undefined && !(Number.isFinite(simulatedBytes) && simulatedBytes >= 0)) {
      throw invalid("simulatedBytes", "a size in bytes (0 or more)", simulatedBytes);
    }
    this.#body = this.#encode(this.payload, limits.maxDepth);
    if (this.runtime.tracer) this.preview = this.runtime.tracer.preview(this.payload);
    this.payload = undefined;
    if (this.#body.length > limits.maxMessageBytes) throw this.#tooLarge(limits.maxMessageBytes, "this process");

    const channel = (this.#channel = channels.resolve(this.to, verb));
    if (channel.usable) channel.outbox.add(this);
    else this.fail(channel.lost(this.describe(), false));
  }

  protected override defaultTimeout(): number {
    if (this.kind === FrameKind.Request) return DEFAULT_TIMEOUT_SECONDS;
    this.#timeoutIsForDialing = this.#channel?.dialing !== undefined;
    return this.#timeoutIsForDialing ? DEFAULT_TIMEOUT_SECONDS : Infinity;
  }

  protected override errorDetails(): ErrorDetails {
    return { maybeDelivered: this.written };
  }

  protected override abandon(): void {
    this.#channel?.outbox.remove(this);
  }

  /** Its `Comm` may be kept for long, and need not keep the connection. */
  protected override ended(): void {
    this.#channel = undefined;
    super.ended();
  }

  /** A message outlives its sender, so that it is flushed. A request that nobody waits for does not. */
  override orphan(): void {
    if (this.kind === FrameKind.Request) super.orphan();
    else this.detach();
  }

  connected(): void {
    if (this.#timeoutIsForDialing) this.runtime.clock.unset(this);
  }

  /** Called as it leaves. Throws if the receiver's limits, unknown until the connection opened, refuse it. */
  toFrame(id: number): Frame {
    const { remote } = this.#channel as Channel;
    const { maxDepth } = this.runtime.limits;
    const body = this.#body;
    if (body.length > remote.maxMessageBytes) throw this.#tooLarge(remote.maxMessageBytes, remote.host);
    if (remote.maxDepth < maxDepth) this.#encode(decode(this.#description, body, "payload", maxDepth), remote.maxDepth);
    this.id = id;
    this.written = true;
    this.#body = EMPTY_BODY;
    return makeFrame(this.kind, id, body, this.type, this.options?.simulatedBytes);
  }

  /** Ends the wait, or returns how the answer breaks the protocol. */
  answered({ kind, body }: Frame): string | undefined {
    const { type } = this;
    try {
      if (kind === FrameKind.Failure) {
        this.fail(decodeFailure(body, this.describe(), (this.#channel as Channel).remote.host));
      } else if (kind === FrameKind.Reply && type.kind === "rpc") {
        this.succeed(decode(type.reply, body, "reply", this.runtime.limits.maxDepth));
      } else if (kind === FrameKind.Taken && type.kind === "message") {
        this.succeed(undefined);
      } else {
        return `it answered ${this.describe()} with the wrong kind of frame`;
      }
    } catch (error) {
      if (error instanceof GrasError && error.code === "PROTOCOL_ERROR") return error.message;
      this.fail(this.#explain(error));
    }
    return undefined;
  }

  get #description(): Description<unknown> {
    return this.type.kind === "rpc" ? this.type.request : this.type.payload;
  }

  #encode(value: unknown, maxDepth: number): Uint8Array {
    try {
      return encode(this.#description, value, this.type.kind === "rpc" ? "request" : "payload", maxDepth);
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** Puts the call in front of the codec's message. */
  #explain(error: unknown): unknown {
    if (!(error instanceof GrasError)) return error;
    const message = `${VERBS[this.kind]}("${this.type.name}"): ${error.message}`;
    return new GrasError(error.code, message, { cause: error.cause, maybeDelivered: this.written });
  }

  #tooLarge(limit: number, whose: string): GrasError {
    return tooLarge(`${VERBS[this.kind]}("${this.type.name}"): the message`, this.#body.length, limit, whose);
  }
}

export function tooLarge(subject: string, sizeBytes: number, limit: number, whose: string): GrasError {
  const message = `${subject} is ${sizeBytes} bytes, and ${whose} allows ${limit}. Split it, or raise limits.maxMessageBytes.`;
  return new GrasError("MESSAGE_TOO_LARGE", message, { maybeDelivered: false });
}
