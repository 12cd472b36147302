import type { AnyType, StreamType } from "../api/message.js";
import { type CallContext, PASS, type Peer } from "../api/node.js";
import { joinFragments } from "../data/index.js";
import { GrasError } from "../errors.js";
import type { Arrival } from "../messaging/channel.js";
import { throwFrame } from "../messaging/failure.js";
import { FrameKind } from "../messaging/frame.js";
import type { Inbox } from "../messaging/inbox.js";
import { isViolation } from "../messaging/opening.js";
import type { Waits } from "../waiting/waits.js";
import { answerWith, logRefusal, refuse } from "./answer.js";
import type { CallbackErrors } from "./callback-errors.js";
import { Context, ServedCall } from "./context.js";
import { ServedStream } from "./served-stream.js";

export type AnyCallback = (payload: unknown, from: Peer, context: CallContext) => unknown;

interface Registration {
  readonly type: AnyType;
  readonly callback: AnyCallback;
  removed: boolean;
}

/** The callbacks of one type, newest first. It is replaced, never changed, as a running message may hold the old one. */
type Chain = readonly [Registration, ...Registration[]];

/** The callbacks of a process, and what becomes of their results. */
export class Callbacks {
  /** By type key. */
  readonly #chains = new Map<string, Chain>();
  #types: AnyType[] | undefined = undefined;

  constructor(
    private readonly inbox: Inbox,
    private readonly waits: Waits,
    private readonly errors: CallbackErrors,
  ) {}

  /** The types that have callbacks. */
  get types(): readonly AnyType[] {
    return (this.#types ??= Array.from(this.#chains.values(), ([{ type }]) => type));
  }

  has(key: string): boolean {
    return this.#chains.has(key);
  }

  /** Returns the function that removes it. */
  add(type: AnyType, callback: AnyCallback): () => void {
    const chain = this.#chains.get(type.key) ?? [];
    const rival = chain[0]?.type;
    if (rival && rival.shape !== type.shape) {
      const message = `on: "${type.name}" version ${type.version} has a callback as ${rival.shape}, so it cannot also be ${type.shape}. Give the new shape a new version.`;
      throw new GrasError("TYPE_MISMATCH", message);
    }
    const registration = { type, callback, removed: false };
    this.#chains.set(type.key, [registration, ...chain]);
    this.#types = undefined;
    return () => {
      registration.removed = true;
      const [newest, ...rest] = this.#chains.get(type.key)?.filter(({ removed }) => !removed) ?? [];
      if (newest) this.#chains.set(type.key, [newest, ...rest]);
      else this.#chains.delete(type.key);
      this.#types = undefined;
    };
  }

  /**
   * Takes a message and gives it to the callbacks of its type, newest first. Returns a promise only if a callback does.
   * What a one-way callback throws goes on to the caller; what an RPC callback throws goes back to the peer. A stream
   * goes on by itself.
   */
  run(message: Arrival): Promise<void> | undefined {
    const chain = this.#chains.get(message.tag.key) as Chain;
    const { type } = chain[0];
    const isCancelled = message.notes?.cancelled === true;
    let payload, result;
    // A one-way message that is passed on is read again.
    if (message.kind !== FrameKind.Request) joinFragments(message);
    try {
      payload = this.inbox.take(message, type);
    } catch (error) {
      // One client's mistake must not end a server.
      if (!isViolation(error)) logRefusal(message, error);
      return undefined;
    }
    if (type.kind === "stream") {
      if (!isCancelled && message.sender.isOpen) void this.#stream(message, type, chain, payload);
      return undefined;
    }
    const call = new ServedCall(message, this.waits, isCancelled);
    try {
      result = askFrom(0, chain, payload, message.sender.peer, new Context(call));
    } catch (thrown) {
      this.#threw(call, type, thrown);
      return undefined;
    }
    if (result instanceof Promise) return this.#finishLater(call, type, result);
    this.#returned(call, type, result);
    return undefined;
  }

  #finishLater(call: ServedCall, type: AnyType, outcome: Promise<unknown>): Promise<void> {
    if (type.kind === "rpc") call.open();
    return outcome.then(
      (result) => this.#returned(call, type, result),
      (thrown: unknown) => this.#threw(call, type, thrown),
    );
  }

  #returned(call: ServedCall, type: AnyType, result: unknown): void {
    const { message } = call;
    if (type.kind === "rpc") {
      call.close();
      if (result === PASS) answerPassed(message);
      else answerWith(message, FrameKind.Reply, type.reply, result);
    } else if (result === PASS && !message.sender.local.ended) this.inbox.decline(message);
  }

  #threw(call: ServedCall, type: AnyType, thrown: unknown): void {
    if (type.kind === "message") throw thrown;
    call.close();
    this.errors.report(call.message, type, thrown);
  }

  async #stream(message: Arrival, type: StreamType<unknown, unknown>, chain: Chain, request: unknown): Promise<void> {
    const { sender } = message;
    const open = sender.calls?.size ?? 0;
    if (open >= this.waits.maxPending) {
      const text = `${open} streams and calls are open on this connection already. Raise limits.maxPending.`;
      refuse(message, new GrasError("QUEUE_FULL", text));
      return;
    }
    const stream = new ServedStream(message, this.waits);
    stream.open();
    try {
      const result = askFrom(0, chain, request, sender.peer, new Context(stream));
      const items: unknown = result instanceof Promise ? await result : result;
      if (items === PASS) answerPassed(message);
      else await stream.produce(type, items);
    } catch (thrown) {
      this.errors.report(message, type, thrown);
    }
    stream.close();
  }
}

function askFrom(start: number, chain: Chain, payload: unknown, from: Peer, context: CallContext): unknown {
  for (let index = start; index < chain.length; index++) {
    const { callback, removed } = chain[index] as Registration;
    const result = removed ? PASS : callback(payload, from, context);
    if (isThenable(result)) return askAfter(result, index + 1, chain, payload, from, context);
    if (result !== PASS) return result;
  }
  return PASS;
}

/** Apart from `askFrom`, whose every call would otherwise allocate for this closure. */
function askAfter(
  pending: PromiseLike<unknown>,
  next: number,
  chain: Chain,
  payload: unknown,
  from: Peer,
  context: CallContext,
): unknown {
  return Promise.resolve(pending).then((value) =>
    value === PASS ? askFrom(next, chain, payload, from, context) : value,
  );
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
}

function answerPassed(request: Arrival): void {
  request.sender.answer(request, throwFrame(request.id, "every callback returned PASS", false));
}
