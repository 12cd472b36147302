import { encode } from "../data/index.js";
import { GrasError, messageOf } from "../errors.js";
import { FrameKind } from "../frame.js";
import type { RpcType } from "../message.js";
import { PASS, type Peer } from "../node.js";
import type { AnyType } from "./arguments.js";
import { encodeRefusal, encodeThrow } from "./failure.js";
import { type Letter, isViolation } from "./letter.js";
import { tooLarge } from "./outgoing.js";

export interface Registration {
  readonly type: AnyType;
  readonly callback: (payload: unknown, from: Peer) => unknown;
  removed: boolean;
}

/**
 * Takes a letter and gives it to the callbacks of its type, newest first. Returns a promise only if a callback does.
 * What a one-way callback throws goes on to the caller; what an RPC callback throws goes back to the peer.
 */
export function runCallbacks(letter: Letter, chain: readonly Registration[]): Promise<void> | undefined {
  const { type } = chain[0] as Registration;
  let payload: unknown;
  try {
    payload = letter.take(type);
  } catch (error) {
    // One client's mistake must not end a server.
    if (!isViolation(error)) logRefusal(letter, error);
    return undefined;
  }

  const finish = (result: unknown): void => {
    if (type.kind === "rpc") reply(letter, type, result);
    else if (result === PASS) letter.channel.runtime.inbox.decline(letter);
  };
  const fail = (thrown: unknown): void => {
    if (type.kind !== "rpc") throw thrown;
    letter.answer(FrameKind.Failure, encodeThrow(thrown, letter.channel.runtime.exposeStacks), messageOf(thrown));
  };

  let result;
  try {
    result = askFrom(0, chain, payload, letter.channel.peer);
  } catch (thrown) {
    fail(thrown);
    return undefined;
  }
  if (result instanceof Promise) return result.then(finish, fail);
  finish(result);
  return undefined;
}

function askFrom(start: number, chain: readonly Registration[], payload: unknown, from: Peer): unknown {
  for (let index = start; index < chain.length; index++) {
    const { callback, removed } = chain[index] as Registration;
    const result = removed ? PASS : callback(payload, from);
    if (isThenable(result)) {
      return Promise.resolve(result).then((value) =>
        value === PASS ? askFrom(index + 1, chain, payload, from) : value,
      );
    }
    if (result !== PASS) return result;
  }
  return PASS;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === "function";
}

function reply(letter: Letter, type: RpcType<unknown, unknown>, result: unknown): void {
  if (result === PASS) return letter.answer(FrameKind.Failure, encodeThrow("every callback returned PASS", false));
  const { remote, runtime } = letter.channel;
  try {
    const body = encode(type.reply, result, "reply", Math.min(runtime.limits.maxDepth, remote.maxDepth));
    const limit = Math.min(runtime.limits.maxMessageBytes, remote.maxMessageBytes);
    if (body.length > limit) {
      throw tooLarge("the reply", body.length, limit, limit === remote.maxMessageBytes ? remote.host : runtime.host);
    }
    letter.answer(FrameKind.Reply, body, result);
  } catch (error) {
    logRefusal(letter, error);
    letter.answer(FrameKind.Failure, error instanceof GrasError ? encodeRefusal(error) : encodeThrow(error, false));
  }
}

function logRefusal({ channel, tag }: Letter, error: unknown): void {
  const code = error instanceof GrasError ? error.code : "INVALID_PAYLOAD";
  channel.runtime.log.error(
    { code },
    `could not handle "${tag.name}" from ${channel.remote.host}: ${messageOf(error)}`,
  );
}
