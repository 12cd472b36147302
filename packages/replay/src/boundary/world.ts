// A recorded process and a replayed one run the very same code down to `World`, where all that they exchange with the
// outside is plain data. A recording does what it is asked and writes it down, and a replay checks it against the file.
import type { Frame } from "#core";
import type { Draw, JsonAction, Source, SubjectEvent } from "../format/records.js";

export type FetchArguments = Parameters<typeof fetch>;

export interface World {
  // Every message has these actions. Apart from the many kinds of `act`, they allocate nothing and V8 sees one shape.
  send(connection: number, frame: Frame): void;
  setAlarm(at: number): void;
  /** @param request Of a `fetch`. It is not data, and only a recording has a use for it. */
  act(action: JsonAction, bytes?: Uint8Array, request?: FetchArguments): void;
  draw(draw: Draw): number;
  fillRandom(bytes: Uint8Array): void;
  /** @param subject The id of the connection or link, or the URL, that it is about. */
  read(source: Source, subject?: number | URL): number;
  /** Why that dial has not connected yet. */
  obstacle(id: number): string;
  /** The time of a call of the logger. `key` tells it from those around it. */
  line(key: number, isPrinted: boolean): number;
  /** The role has thrown. */
  failed(error: unknown): void;
  /** A timer or a listener on `process` has thrown. */
  threw(error: unknown): void;
  /** Present if there are real sockets, as for `Cpu.flush`. */
  flush?(): void;
  /** Present if there are real timers: whether this one is to keep the OS process alive. */
  keepAlive?(id: number, hasRef: boolean): void;
}

export interface Subject {
  /** As a report names it. */
  readonly label: string;
  hear(event: SubjectEvent, bytes: Uint8Array): void;
  /** Present on a connection. */
  receive?(frame: Frame): void;
}

/** The requests, connections, links and timers that may still have an event. The process gives odd ids, and the world even ones. */
export class Subjects {
  lastId = -1;
  private readonly all = new Map<number, Subject>();

  add(subject: Subject, id = (this.lastId += 2)): number {
    this.all.set(id, subject);
    return id;
  }

  get(id: number): Subject | undefined {
    return this.all.get(id);
  }

  /** Returns whether it was there. */
  delete(id: number): boolean {
    return this.all.delete(id);
  }
}
