import {
  type Address,
  type Backend,
  type Cancellable,
  type Dialing,
  type DiskCall,
  type Endpoint,
  type EventSink,
  formatAddress,
  type HttpTransport,
  type Request,
} from "#core";
import { type ConnectionData, Source } from "../format/records.js";
import { BoundaryConnection } from "./connection.js";
import { BoundaryHttp } from "./http.js";
import { openRequest } from "./requests.js";
import type { Subjects, World } from "./world.js";

/** The backend of a process that is recorded or replayed. It turns each of the runtime's calls into data. */
export class BoundaryBackend implements Backend {
  readonly mode = "real";
  readonly lags = true;
  /** Set before any request. */
  sink!: EventSink;

  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
  ) {}

  now(): number {
    return this.world.read(Source.Runtime);
  }

  nowForApplication(): number {
    return this.world.read(Source.Node);
  }

  setAlarm(at: number): void {
    this.world.setAlarm(at);
  }

  random(): number {
    return this.world.draw({ a: "draw", of: "node.random", count: 0 });
  }

  listen(port: number, request: Request): void {
    this.world.act({ a: "listen", id: this.open(request), port });
  }

  accept(id: number, data: ConnectionData): void {
    const connection = new BoundaryConnection(this.world, this.subjects, this.sink, id, data);
    connection.endpoint = this.sink.accepted(connection);
  }

  /** The connection takes over the id of its dial. */
  dial({ host, port }: Address, endpoint: Endpoint): Dialing {
    const { world, subjects, sink } = this;
    const id = subjects.add({
      label: formatAddress(host, port),
      hear(event) {
        subjects.delete(id);
        if (event.e === "closed") sink.closed(endpoint, event.reason);
        if (event.e !== "opened") return;
        const connection = new BoundaryConnection(world, subjects, sink, id, event.connection);
        sink.opened((connection.endpoint = endpoint), connection);
      },
    });
    world.act({ a: "dial", id, host, port });
    return {
      get obstacle() {
        return world.obstacle(id);
      },
      cancel: () => this.cancel(id),
    };
  }

  http(): HttpTransport {
    return new BoundaryHttp(this.world, this.subjects, this.sink);
  }

  disk(whole: DiskCall, request: Request): void {
    const { bytes, ...call } = whole as DiskCall & { bytes?: Uint8Array };
    this.world.act({ a: "disk", id: this.open(request), call }, bytes);
  }

  compute(_flops: number, request: Request): Cancellable {
    const id = this.open(request);
    this.world.act({ a: "compute", id });
    return { cancel: () => this.cancel(id) };
  }

  flush(): void {
    this.world.flush?.();
  }

  yieldToIo(request: Request): boolean {
    if (this.world.read(Source.Starved) === 0) return false;
    this.compute(0, request);
    return true;
  }

  private open(request: Request): number {
    return openRequest(this.subjects, this.sink, request);
  }

  private cancel(id: number): void {
    if (this.subjects.get(id) === undefined) return;
    this.world.act({ a: "cancel", id });
    this.subjects.delete(id);
  }
}
