import { type Connection, type Endpoint, type EventSink, type Frame, type Greeting, processName } from "#core";
import { type ConnectionData, type JsonAction, Source, type SubjectEvent } from "../format/records.js";
import type { Subject, Subjects, World } from "./world.js";

export class BoundaryConnection implements Connection, Subject {
  readonly id: string;
  readonly remote: Greeting;
  readonly features: readonly string[] | undefined;
  /** Set before its first event. */
  endpoint!: Endpoint;

  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
    private readonly sink: EventSink,
    private readonly number: number,
    data: ConnectionData,
  ) {
    this.id = data.id;
    this.remote = data.remote;
    this.features = data.features;
    subjects.add(this, number);
  }

  get label(): string {
    return processName(this.remote.role, this.remote.host);
  }

  get backlogBytes(): number {
    return this.world.read(Source.Backlog, this.number);
  }

  write(frame: Frame): void {
    this.world.send(this.number, frame);
  }

  close(failed?: boolean): void {
    this.end({ a: "close", id: this.number, failed: failed === true || undefined });
  }

  abort(): void {
    this.end({ a: "abort", id: this.number });
  }

  receive(frame: Frame): void {
    this.sink.received(this.endpoint, frame);
  }

  hear(event: SubjectEvent): void {
    if (event.e !== "closed") return this.sink.drained(this.endpoint);
    this.subjects.delete(this.number);
    this.sink.closed(this.endpoint, event.reason);
  }

  private end(action: JsonAction): void {
    this.world.act(action);
    this.subjects.delete(this.number);
  }
}
