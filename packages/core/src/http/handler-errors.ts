import { ErrorLog, type ErrorSource } from "../dispatch/error-log.js";
import type { RequestHead } from "./link.js";

const MAX_PATH_SHOWN = 200;

/** What becomes of an error that a handler or the body of its response throws. */
export class HandlerErrors {
  readonly #log: ErrorLog;

  constructor(private readonly source: ErrorSource) {
    this.#log = new ErrorLog(source);
  }

  report(part: "handler" | "response body", { method, url }: RequestHead, thrown: unknown): void {
    // A query may hold a token.
    const request = `${method} ${new URL(url).pathname.slice(0, MAX_PATH_SHOWN)}`;
    const failsRun = this.source.backend.callbackThrew?.(request, thrown) ?? false;
    if (!failsRun) this.#log.write(`the ${part} for ${request}`, thrown);
  }
}
