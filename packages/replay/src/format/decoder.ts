import { Envelope, type Frame, type FrameKind, NO_BYTES, typeKey, type TypeTag } from "#core";
import type { ByteReader } from "./bytes.js";
import { EXCERPT_BYTES, excerptOf, Tag } from "./layout.js";
import { type Action, DRAWS, type Event, type Excerpt, type Header, type Note, Source, type Stop } from "./records.js";

export interface EventRecord {
  readonly kind: "event";
  readonly time: number;
  readonly event: Event;
  readonly bytes: Uint8Array;
}

export interface ActionRecord {
  readonly kind: "action";
  /** The frame of a `send` has no body. */
  readonly action: Action;
  readonly excerpt: Excerpt;
  readonly drawn?: number | Buffer;
}

export interface ReadingRecord {
  readonly kind: "reading";
  readonly source: Source;
  readonly value: number;
}

export interface LineRecord {
  readonly kind: "line";
  readonly key: number;
  readonly isPrinted: boolean;
  readonly time: number;
}

export type Decoded =
  | EventRecord
  | ActionRecord
  | ReadingRecord
  | LineRecord
  | { readonly kind: "note"; readonly note: Note }
  | { readonly kind: "header"; readonly header: Header }
  | { readonly kind: "stop"; readonly stop: Stop }
  | { readonly kind: "idle" | "type" };

const NOTHING = excerptOf(NO_BYTES);

/** Turns bytes back into records. It throws for any that an `Encoder` would not have written. */
export class Decoder {
  private readonly types = new Map<number, TypeTag>();

  next(input: ByteReader): Decoded {
    const tag = input.byte();
    switch (tag) {
      case Tag.Frame: {
        const [id, frame, time] = [input.uint(), this.frame(input), input.float()];
        // A copy, so that a message in an inbox does not keep its block.
        frame.end = (frame.bytes = Buffer.from(input.raw(input.uint()))).length;
        return { kind: "event", time, event: { e: "frame", id, frame }, bytes: NO_BYTES };
      }
      case Tag.Event: {
        const event = json(input) as Event;
        return { kind: "event", event, time: input.float(), bytes: new Uint8Array(input.raw(input.uint())) };
      }
      case Tag.Send: {
        const action = { a: "send", id: input.uint(), frame: this.frame(input) } as const;
        return { kind: "action", action, excerpt: excerpt(input) };
      }
      case Tag.Action:
        return { kind: "action", action: json(input) as Action, excerpt: excerpt(input) };
      case Tag.Alarm:
        return { kind: "action", action: { a: "alarm", at: input.float() }, excerpt: NOTHING };
      case Tag.Draw: {
        const [of = unknown("draw"), count] = [DRAWS[input.byte()], input.uint()];
        const drawn = of === "bytes" ? input.raw(count) : input.float();
        return { kind: "action", action: { a: "draw", of, count }, excerpt: NOTHING, drawn };
      }
      case Tag.Reading:
      case Tag.Zero: {
        const source = input.byte();
        if (source > Source.Ours) unknown("reading");
        return { kind: "reading", source: source as Source, value: tag === Tag.Zero ? 0 : input.float() };
      }
      case Tag.Line:
        return { kind: "line", key: input.uint(), isPrinted: input.byte() === 1, time: input.float() };
      case Tag.Note:
        return { kind: "note", note: json(input) as Note };
      case Tag.Type: {
        const { number, name, version, shape } = json(input) as TypeTag & { number: number };
        this.types.set(number, { name, version, shape, key: typeKey(name, version) });
        return { kind: "type" };
      }
      case Tag.Header:
        return { kind: "header", header: json(input) as Header };
      case Tag.Idle:
        return { kind: "idle" };
      case Tag.Stop:
        return { kind: "stop", stop: json(input) as Stop };
      default:
        return unknown("record");
    }
  }

  private frame(input: ByteReader): Envelope & Frame {
    const [kind, id, number] = [input.byte() as FrameKind, input.uint(), input.uint()];
    return new Envelope(kind, id, number === 0 ? undefined : (this.types.get(number) ?? unknown("message")));
  }
}

function json(input: ByteReader): object {
  const value: unknown = JSON.parse(input.text());
  return typeof value === "object" && value !== null ? value : unknown("record");
}

function excerpt(input: ByteReader): Excerpt {
  const size = input.uint();
  return { size, digest: input.uint(), head: input.raw(Math.min(size, EXCERPT_BYTES)) };
}

function unknown(what: string): never {
  throw new Error(`it has an unknown kind of ${what}`);
}
