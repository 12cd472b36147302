import { crc32, type Frame, NO_BYTES, type TypeTag } from "#core";
import { ByteWriter } from "./bytes.js";
import { BLOCK_HEAD_BYTES, digestOfRest, EXCERPT_BYTES, Tag } from "./layout.js";
import {
  type Draw,
  DRAWS,
  type Header,
  type JsonAction,
  type JsonEvent,
  type Note,
  type Source,
  type Stop,
} from "./records.js";
import type { Secrets } from "./secrets.js";

export const BLOCK_BYTES = 64 * 1024;
/** More than the numbers of any record take. */
const FIELDS_BYTES = 64;
/** Past this, type numbers are used again. */
const MAX_TYPES = 4096;

/** Turns records into blocks. */
export class Encoder {
  private readonly out = new ByteWriter(2 * BLOCK_BYTES);
  private readonly types = new Map<string, { readonly number: number; readonly shape: string }>();
  private lastType: TypeTag | undefined = undefined;
  private lastNumber = 0;

  /** @param secrets Are overwritten wherever a block has them. */
  constructor(private readonly secrets: Secrets) {
    this.out.rewind(BLOCK_HEAD_BYTES);
  }

  get sizeBytes(): number {
    return this.out.at - BLOCK_HEAD_BYTES;
  }

  header(header: Header): void {
    this.json(Tag.Header, header);
  }

  event(time: number, event: JsonEvent, bytes: Uint8Array): void {
    const { out } = this;
    this.json(Tag.Event, event);
    out.float(time);
    out.uint(bytes.length);
    out.raw(bytes, 0, bytes.length);
  }

  received(time: number, connection: number, frame: Frame): void {
    const { out } = this;
    this.frame(Tag.Frame, connection, frame);
    out.float(time);
    out.uint(frame.end - frame.start);
    if (frame.fragments === undefined) out.raw(frame.bytes, frame.start, frame.end);
    else for (const fragment of frame.fragments) out.raw(fragment, 0, fragment.length);
  }

  action(action: JsonAction, bytes: Uint8Array = NO_BYTES): void {
    this.json(Tag.Action, action);
    this.excerpt(bytes, 0, bytes.length);
  }

  sent(connection: number, frame: Frame): void {
    this.frame(Tag.Send, connection, frame);
    this.excerpt(frame.bytes, frame.start, frame.end);
  }

  alarm(at: number): void {
    this.begin(Tag.Alarm).float(at);
  }

  draw({ of, count }: Draw, drawn: number | Uint8Array): void {
    const out = this.begin(Tag.Draw);
    out.byte(DRAWS.indexOf(of));
    out.uint(count);
    if (typeof drawn === "number") out.float(drawn);
    else out.raw(drawn, 0, count);
  }

  reading(source: Source, value: number): void {
    const out = this.begin(value === 0 ? Tag.Zero : Tag.Reading);
    out.byte(source);
    if (value !== 0) out.float(value);
  }

  line(key: number, isPrinted: boolean, time: number): void {
    const out = this.begin(Tag.Line);
    out.uint(key);
    out.byte(Number(isPrinted));
    out.float(time);
  }

  note(note: Note): void {
    this.json(Tag.Note, note);
  }

  idle(): void {
    this.begin(Tag.Idle);
  }

  stop(stop: Stop): void {
    this.json(Tag.Stop, stop);
  }

  /** The records so far, as a block that holds until `clear`. */
  seal(): Buffer {
    const block = this.out.buffer.subarray(0, this.out.at);
    this.secrets.overwrite(block, BLOCK_HEAD_BYTES);
    block.writeUInt32LE(this.sizeBytes, 0);
    block.writeUInt32LE(~this.sizeBytes >>> 0, 4);
    block.writeUInt32LE(crc32(block, BLOCK_HEAD_BYTES, block.length), 8);
    return block;
  }

  clear(): void {
    this.out.rewind(BLOCK_HEAD_BYTES);
  }

  private begin(tag: number): ByteWriter {
    const { out } = this;
    out.reserve(FIELDS_BYTES);
    out.byte(tag);
    return out;
  }

  private json(tag: number, value: object): void {
    const text = JSON.stringify(value);
    this.begin(tag).text(text, FIELDS_BYTES);
  }

  private frame(tag: number, connection: number, { kind, id, type }: Frame): void {
    if (type !== undefined && type !== this.lastType) {
      this.lastNumber = this.numberOf(type);
      this.lastType = type;
    }
    const out = this.begin(tag);
    out.uint(connection);
    out.byte(kind);
    out.uint(id);
    out.uint(type === undefined ? 0 : this.lastNumber);
  }

  private excerpt(bytes: Uint8Array, start: number, end: number): void {
    const { out } = this;
    out.uint(end - start);
    out.uint(digestOfRest(bytes, start, end));
    out.raw(bytes, start, Math.min(end, start + EXCERPT_BYTES));
  }

  private numberOf({ key, name, version, shape }: TypeTag): number {
    const known = this.types.get(key);
    if (known?.shape === shape) return known.number;
    if (known === undefined && this.types.size === MAX_TYPES) this.types.clear();
    const number = known?.number ?? this.types.size + 1;
    this.types.set(key, { number, shape });
    this.json(Tag.Type, { number, name, version, shape });
    return number;
  }
}
