import type { CallContext } from "../api/node.js";
import { GrasError } from "../errors.js";
import type { Arrival } from "../messaging/channel.js";
import { FrameKind } from "../messaging/frame.js";
import type { OpenCall } from "../messaging/open-calls.js";
import type { Waits } from "../waiting/waits.js";

/** A callback's third argument. It shows only its signal, which is made on first use. */
export class Context implements CallContext {
  readonly #call: ServedCall;

  constructor(call: ServedCall) {
    this.#call = call;
  }

  get signal(): AbortSignal {
    return this.#call.signal;
  }
}

/** A message, from when a callback has taken it until it has been answered. */
export class ServedCall implements OpenCall {
  private controller: AbortController | undefined = undefined;
  private isOver = false;

  /** @param isCancelled Its caller gave up while it was in the inbox. */
  constructor(
    readonly message: Arrival,
    protected readonly waits: Waits,
    protected isCancelled: boolean,
  ) {}

  get isWatched(): boolean {
    return this.controller !== undefined;
  }

  get signal(): AbortSignal {
    if (this.controller !== undefined) return this.controller.signal;
    const controller = (this.controller = new AbortController());
    const { kind, sender, id } = this.message;
    if (kind === FrameKind.Request && !this.isOver && (this.isCancelled || sender.openCalls.hasGivenUp(id)))
      controller.abort(this.reason());
    return controller.signal;
  }

  /** From now on the channel tells it of its caller. */
  open(): void {
    this.message.sender.openCalls.add(this.message.id, this);
  }

  close(): void {
    this.isOver = true;
    this.message.sender.calls?.delete(this.message.id);
  }

  cancel(): void {
    const { controller } = this;
    this.isCancelled = true;
    if (controller === undefined || controller.signal.aborted) return;
    const reason = this.reason();
    this.wake(() => controller.abort(reason));
  }

  /** Runs the application's code after the event that calls for it, as for any other. */
  protected wake(resume: () => void): void {
    const { waits } = this;
    if (waits.ended) return;
    waits.wakeups++;
    waits.listener?.callEnded();
    void Promise.resolve().then(resume);
  }

  private reason(): GrasError {
    const { sender, tag } = this.message;
    const caller = `the caller of "${tag.name}" on ${sender.remote.host}`;
    return sender.isOpen
      ? new GrasError("CANCELLED", `${caller} has given up`)
      : new GrasError("CONNECTION_LOST", `${caller} is lost`);
  }
}
