import {
  type Body,
  Envelope,
  type Frame,
  FRAME_HEADER_BYTES,
  FrameKind,
  MAX_NAME_LENGTH,
  MAX_SHAPE_LENGTH,
  NO_BYTES,
  Signal,
  typeKey,
  type TypeTag,
} from "#core";
import { copyBytes, uint16, uint32 } from "./bytes.js";
import { DEFINE_KIND, mayBeFragments, MAX_DEFINITION_BYTES, MAX_TYPES, parseObject, Violation } from "./wire.js";

/** A body may keep alive a buffer of this size, or of twice its own. From a larger one it is copied. */
const PINNED_BYTES = 8192;
/** About what a buffer costs in memory beyond its bytes. */
const FRAGMENT_OVERHEAD_BYTES = 512;

/** Unpacks frames from WebSocket messages, one at a time. */
export class FrameReader {
  /** By type number. */
  readonly #types = new Map<number, TypeTag>();
  /** The message that it is in the middle of. */
  #message = NO_BYTES;
  #offset = 0;
  /** The size of the buffer that the message lies in. */
  #bufferBytes = 0;
  // The last header.
  #kind = 0;
  #typeNumber = 0;
  #id = 0;
  #bodyBytes = 0;
  /** Whether that header ended its message, so that its body is the whole of the next one. */
  #detached = false;

  /** Whether the last message given to `read` has more in it, and must be given again. */
  get midMessage(): boolean {
    return this.#offset > 0;
  }

  /** Takes one step through a message. Returns a frame if that completed one for the runtime. Throws `Violation`. */
  read(fragments: readonly Buffer[]): Frame | undefined {
    if (this.#detached) return this.#readDetached(fragments);
    const message = this.midMessage ? this.#message : this.#join(fragments);
    const start = this.#readHeader(message, this.#offset);
    const end = start + this.#bodyBytes;
    this.#offset = end < message.length ? end : 0;
    this.#message = this.midMessage ? message : NO_BYTES;
    if (end <= message.length) return this.#complete(message, start, end);
    if (start < message.length) {
      throw new Violation(`a frame claims ${this.#bodyBytes} bytes, but ${message.length - start} follow`);
    }
    this.#detached = true;
    return undefined;
  }

  #join(fragments: readonly Buffer[]): Buffer {
    const message = fragments.length === 1 ? (fragments[0] as Buffer) : Buffer.concat(fragments);
    this.#bufferBytes = message.buffer.byteLength;
    return message;
  }

  /** Returns where the body starts. */
  #readHeader(message: Buffer, at: number): number {
    if (message.length - at < FRAME_HEADER_BYTES) throw new Violation("a message ends inside a frame's header");
    this.#kind = message[at] as number;
    this.#typeNumber = uint16(message, at + 1);
    this.#id = uint32(message, at + 3);
    this.#bodyBytes = uint32(message, at + 7);
    return at + FRAME_HEADER_BYTES;
  }

  #readDetached(fragments: readonly Buffer[]): Frame | undefined {
    this.#detached = false;
    const sizeBytes = fragments.reduce((sum, { length }) => sum + length, 0);
    if (sizeBytes !== this.#bodyBytes) {
      throw new Violation(`a frame claims ${this.#bodyBytes} bytes, but the next message has ${sizeBytes}`);
    }
    if (!mayBeFragments(this.#kind) || !mayStayApart(fragments, sizeBytes)) {
      return this.#complete(this.#join(fragments), 0, sizeBytes);
    }
    const frame = this.#complete(NO_BYTES, 0, 0) as Frame & Body;
    frame.fragments = fragments;
    frame.end = sizeBytes;
    return frame;
  }

  #complete(message: Buffer, start: number, end: number): Frame | undefined {
    const kind = this.#kind;
    switch (kind) {
      case FrameKind.Send:
      case FrameKind.Deliver:
      case FrameKind.Request: {
        const type = this.#types.get(this.#typeNumber);
        if (!type) throw new Violation(`type number ${this.#typeNumber} has not been defined`);
        return this.#fill(new Envelope(kind, this.#id, type), message, start, end);
      }
      case FrameKind.Reply:
      case FrameKind.Failure:
      case FrameKind.Item:
        return this.#fill(new Envelope(kind, this.#id, undefined), message, start, end);
      case FrameKind.Taken:
      case FrameKind.Withdraw:
      case FrameKind.Credit:
      case FrameKind.Cancel:
      case FrameKind.Grant:
        if (end > start) throw new Violation(`a frame of kind ${kind} has a body`);
        return new Signal(kind, this.#id);
      case DEFINE_KIND:
        this.#define(this.#typeNumber, message.subarray(start, end));
        return undefined;
      default:
        throw new Violation(`unknown frame kind ${kind}`);
    }
  }

  #fill(envelope: Envelope, message: Buffer, start: number, end: number): Envelope {
    if (start === end) return envelope;
    // An item is decoded as it arrives.
    if (
      envelope.kind === FrameKind.Item ||
      this.#bufferBytes <= PINNED_BYTES ||
      this.#bufferBytes <= 2 * (end - start)
    ) {
      envelope.bytes = message;
      envelope.start = start;
      envelope.end = end;
    } else {
      envelope.bytes = Buffer.allocUnsafe(end - start);
      envelope.end = copyBytes(message, start, end, envelope.bytes, 0);
    }
    return envelope;
  }

  #define(typeNumber: number, body: Buffer): void {
    if (typeNumber < 1 || typeNumber > MAX_TYPES) {
      throw new Violation(`type number ${typeNumber} is not from 1 to ${MAX_TYPES}`);
    }
    this.#types.set(typeNumber, parseDefinition(body));
  }
}

/** Whether there are several, and they keep no more memory alive than a body in one piece may. */
function mayStayApart(fragments: readonly Buffer[], sizeBytes: number): boolean {
  const pinnedBytes = fragments.reduce((sum, { buffer }) => sum + buffer.byteLength + FRAGMENT_OVERHEAD_BYTES, 0);
  return fragments.length > 1 && pinnedBytes <= 2 * sizeBytes;
}

function parseDefinition(body: Buffer): TypeTag {
  if (body.length > MAX_DEFINITION_BYTES) throw new Violation(`a type's definition has ${body.length} bytes`);
  const { name, version, shape } = parseObject(body, "a type's definition");
  if (typeof name !== "string" || name.length > MAX_NAME_LENGTH) throw new Violation("a type has a bad name");
  if (typeof shape !== "string" || shape.length > MAX_SHAPE_LENGTH) throw new Violation("a type has a bad shape");
  if (typeof version !== "number" || !Number.isSafeInteger(version) || version < 0) {
    throw new Violation("a type has a bad version");
  }
  return { name, version, shape, key: typeKey(name, version) };
}
