import type { RequestType } from "../api/message.js";
import { messageOf } from "../errors.js";
import type { Arrival } from "../messaging/channel.js";
import { Envelope } from "../messaging/envelope.js";
import { codeOf, type ErrorData, throwFrame } from "../messaging/failure.js";
import { FrameKind } from "../messaging/frame.js";
import { refuse, writeAnswer } from "./answer.js";
import { ErrorLog, type ErrorSource } from "./error-log.js";

/** Those of node:assert, chai and vitest have this name, and jest's have the field. */
export function isAssertion(thrown: unknown): boolean {
  if (typeof thrown !== "object" || thrown === null) return false;
  return "matcherResult" in thrown || (thrown as { name?: unknown }).name === "AssertionError";
}

/** What becomes of an error that an RPC callback throws. One with a `code` is an answer, and any other may be a bug. */
export class CallbackErrors {
  readonly #log: ErrorLog;

  constructor(
    private readonly server: ErrorSource,
    private readonly exposeStacks: boolean,
  ) {
    this.#log = new ErrorLog(server);
  }

  report(request: Arrival, type: RequestType, thrown: unknown): void {
    const { sender, tag, id } = request;
    if (sender.local.ended) return;
    const hasCode = (thrown as { code?: unknown } | undefined)?.code !== undefined;
    const failsRun = this.server.backend.callbackThrew?.(tag.name, thrown) ?? false;
    if (!failsRun && (!hasCode || isAssertion(thrown))) {
      this.#log.write(`the callback for "${tag.name}" from ${sender.remote.host}`, thrown);
    }
    let data;
    try {
      data = dataOf(request, type, thrown);
    } catch (error) {
      return refuse(request, error);
    }
    sender.answer(request, throwFrame(id, thrown, this.exposeStacks, data), messageOf(thrown));
  }
}

/** Throws if the error is declared, and its data does not fit. */
function dataOf(request: Arrival, type: RequestType, thrown: unknown): ErrorData | undefined {
  const code = codeOf(thrown);
  const description = typeof code === "string" ? type.errors?.get(code) : undefined;
  if (description === undefined) return undefined;
  const body = new Envelope(FrameKind.Failure, request.id, undefined);
  writeAnswer(body, request, description, (thrown as { data?: unknown }).data, `data of ${code}`);
  if (!request.sender.supports("error-data")) return undefined;
  return { description, bytes: body.bytes.subarray(body.start, body.end) };
}
