import type { AnyType } from "../api/message.js";
import { joinFragments, readBody } from "../data/index.js";
import { GrasError } from "../errors.js";
import type { Arrival } from "./channel.js";
import { refusalFrame } from "./failure.js";
import { FrameKind } from "./frame.js";

/** The payload of a message that stays queued. Throws `TYPE_MISMATCH`, `INVALID_PAYLOAD` or `PROTOCOL_ERROR`. */
export function peek(message: Arrival, type: AnyType): unknown {
  joinFragments(message);
  const payload = decode(message, type);
  (message.notes ??= {}).opened = { type, payload };
  return payload;
}

/**
 * The payload of a message that has left the inbox. If it does not decode, the error is thrown, and a sender that is
 * waiting hears why. After a `PROTOCOL_ERROR` the connection is gone.
 */
export function open(message: Arrival, type: AnyType, senderWaits: boolean): unknown {
  const { sender, id } = message;
  sender.tracer?.taken(message);
  try {
    const payload = decode(message, type);
    message.notes = undefined;
    if (senderWaits && message.kind === FrameKind.Deliver) sender.signal(FrameKind.Taken, id);
    return payload;
  } catch (error) {
    if (isViolation(error)) sender.reject(error.message);
    else if (senderWaits && error instanceof GrasError) sender.answer(message, refusalFrame(id, error), error.code);
    throw error;
  }
}

export function isViolation(error: unknown): error is GrasError & { readonly code: "PROTOCOL_ERROR" } {
  return error instanceof GrasError && error.code === "PROTOCOL_ERROR";
}

/** As `peek`, for a message that will not be read again. */
export function decode(message: Arrival, type: AnyType): unknown {
  const opened = message.notes?.opened;
  if (opened?.type === type) return opened.payload;
  const { tag, sender } = message;
  if (tag !== type && tag.shape !== type.shape) throw mismatch(message, type);
  if ((message.kind === FrameKind.Request) === (type.kind === "message")) {
    throw new GrasError("PROTOCOL_ERROR", `"${tag.name}" came in the wrong kind of frame`);
  }
  const { maxDepth } = sender.local.limits;
  return type.kind !== "message"
    ? readBody(message, type.request, "request", maxDepth)
    : readBody(message, type.payload, "payload", maxDepth);
}

function mismatch({ tag, sender }: Arrival, type: AnyType): GrasError {
  return new GrasError(
    "TYPE_MISMATCH",
    `"${tag.name}" version ${tag.version} is ${tag.shape} on ${sender.remote.host}, but ${type.shape} on ` +
      `${sender.local.host}. Give the new shape a new version.`,
  );
}
