import { decode, encode, t } from "../data/index.js";
import { GrasError, messageOf } from "../errors.js";

/** The body of a `Failure` frame. */
const Failure = t.struct({ code: t.string, name: t.string, message: t.string, stack: t.optional(t.string) });
const DEPTH = 4;
const MAX_TEXT_LENGTH = 4096;

/** Why a receiver refuses a message. Any other code is read as `REMOTE_ERROR`. */
const REFUSALS = ["TYPE_MISMATCH", "INVALID_PAYLOAD", "MESSAGE_TOO_LARGE"] as const;

/** The runtime itself refused a message or its reply. */
export function encodeRefusal({ code, name, message }: GrasError): Uint8Array {
  return encode(Failure, { code, name, message: clip(message) }, "failure", DEPTH);
}

/** The application's callback threw. */
export function encodeThrow(thrown: unknown, exposeStack: boolean): Uint8Array {
  const error = thrown instanceof Error ? thrown : undefined;
  const failure = {
    code: "REMOTE_ERROR",
    name: clip(error?.name ?? "Error"),
    message: clip(messageOf(thrown)),
    stack: exposeStack && error?.stack !== undefined ? clip(error.stack) : undefined,
  };
  return encode(Failure, failure, "failure", DEPTH);
}

/** @param call Describes the call that failed. */
export function decodeFailure(body: Uint8Array, call: string, host: string): GrasError {
  const { code, name, message, stack } = decode(Failure, body, "failure", DEPTH);
  const refusal = REFUSALS.find((known) => known === code);
  if (refusal) return new GrasError(refusal, `${call} failed on ${host}: ${message}`, { maybeDelivered: true });
  const remote = stack === undefined ? { name, message, host } : { name, message, host, stack };
  const text = `${call} failed on ${host}: ${name}: ${message}`;
  return new GrasError("REMOTE_ERROR", text, { maybeDelivered: true, remote });
}

/** Anything can be assigned to an error's fields. */
function clip(text: unknown): string {
  return messageOf(text).slice(0, MAX_TEXT_LENGTH).toWellFormed();
}
