import type { CloseReason, Connection, Endpoint, Frame, Greeting, Request } from "#core";
import { dataOf } from "../boundary/errors.js";
import type { JsonAction, ConnectionData } from "../format/records.js";
import { afterTurn } from "./after-turn.js";
import type { Handle, Handles, LiveSink, Questions, Turns } from "./live.js";

/** What the real backend is given for an endpoint or a request, and hands back with its events. */
export class Token implements Endpoint, Request {
  readonly address = "";

  constructor(readonly id: number) {}

  describe(): string {
    return `request ${this.id}`;
  }
}

/** Stands where the runtime would, and turns what the real backend tells it into events. */
export class RecordingSink implements LiveSink {
  /** A turn runs all that it wakes, which leaves the backend nothing to drain. */
  readonly wakeups = 0;

  constructor(
    private readonly turns: Turns,
    private readonly handles: Handles,
    private readonly runtime: Questions,
  ) {}

  get ended(): boolean {
    return this.runtime.ended;
  }

  get accepting(): boolean {
    return this.runtime.accepting;
  }

  greeting(): Greeting {
    return this.runtime.greeting();
  }

  alarm(): void {
    this.turns.give({ e: "alarm" });
  }

  completed(request: Request, result: unknown): void {
    const { id } = request as Token;
    this.handles.delete(id);
    if (!(result instanceof Uint8Array)) return this.turns.give({ e: "completed", id, result });
    this.turns.give({ e: "read", id }, new Uint8Array(result.buffer, result.byteOffset, result.length));
  }

  failed(request: Request, error: unknown): void {
    this.turns.give({ e: "failed", id: (request as Token).id, error: dataOf(error) });
  }

  accepted(connection: Connection): Endpoint {
    const id = this.handles.nextId();
    this.turns.give({ e: "accepted", id, connection: this.adopt(id, connection) });
    return new Token(id);
  }

  opened(endpoint: Endpoint, connection: Connection): void {
    const { id } = endpoint as Token;
    this.turns.give({ e: "opened", id, connection: this.adopt(id, connection) });
  }

  received(endpoint: Endpoint, frame: Frame): void {
    this.turns.receive((endpoint as Token).id, frame);
  }

  drained(endpoint: Endpoint): void {
    this.turns.give({ e: "drained", id: (endpoint as Token).id });
  }

  closed(endpoint: Endpoint, { code, message, orderly }: CloseReason): void {
    const { id } = endpoint as Token;
    this.handles.delete(id);
    this.turns.give({ e: "closed", id, reason: { code, message, orderly } });
  }

  warn(text: string): void {
    this.turns.give({ e: "warn", text });
  }

  private adopt(id: number, connection: Connection): ConnectionData {
    this.handles.set(id, new LiveConnection(connection, this.handles));
    return { id: connection.id, remote: connection.remote, features: connection.features };
  }
}

class LiveConnection implements Handle {
  constructor(
    private readonly connection: Connection,
    private readonly handles: Handles,
  ) {}

  write(frame: Frame): void {
    this.connection.write(frame);
  }

  perform(action: JsonAction): void {
    if (action.a !== "close" && action.a !== "abort") return;
    this.handles.delete(action.id);
    afterTurn(() => (action.a === "close" ? this.connection.close(action.failed) : this.connection.abort()));
  }

  read(): number {
    return this.connection.backlogBytes;
  }
}
