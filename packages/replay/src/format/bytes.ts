// The fields of a record. Buffer's own methods check their arguments, which costs more than these few bytes do.

/** Up to this length, a loop copies sooner than a native call does. */
const MAX_LOOP_BYTES = 48;

/** Writes fields into a buffer that grows. Room for all but `raw` and `text` comes from `reserve`. */
export class ByteWriter {
  buffer: Buffer;
  at = 0;
  private view: DataView;

  constructor(private readonly usualBytes: number) {
    this.buffer = Buffer.allocUnsafeSlow(usualBytes);
    this.view = new DataView(this.buffer.buffer);
  }

  reserve(count: number): void {
    if (this.at + count > this.buffer.length) this.resize(this.at + count + this.usualBytes);
  }

  /** Starts again at `at`, and lets go of the room that a large record took. */
  rewind(at: number): void {
    this.at = at;
    if (this.buffer.length > this.usualBytes) this.resize(this.usualBytes);
  }

  byte(value: number): void {
    this.buffer[this.at++] = value;
  }

  /** Seven bits a byte, the lowest first. */
  uint(value: number): void {
    const { buffer } = this;
    let { at } = this;
    for (; value >= 0x80; value = value < 2 ** 31 ? value >> 7 : Math.floor(value / 0x80))
      buffer[at++] = (value & 0x7f) | 0x80;
    buffer[at] = value;
    this.at = at + 1;
  }

  float(value: number): void {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }

  raw(bytes: Uint8Array, start: number, end: number): void {
    this.reserve(end - start);
    const { buffer, at } = this;
    if (end - start > MAX_LOOP_BYTES) buffer.set(bytes.subarray(start, end), at);
    else for (let index = start; index < end; index++) buffer[at + index - start] = bytes[index] as number;
    this.at += end - start;
  }

  text(text: string, roomAfter: number): void {
    const size = Buffer.byteLength(text);
    this.uint(size);
    this.reserve(size + roomAfter);
    this.at += this.buffer.write(text, this.at);
  }

  private resize(size: number): void {
    const buffer = Buffer.allocUnsafeSlow(size);
    this.buffer.copy(buffer, 0, 0, this.at);
    this.buffer = buffer;
    this.view = new DataView(buffer.buffer);
  }
}

/** Reads them back. Throws a `RangeError` past the end. */
export class ByteReader {
  private at = 0;

  constructor(private readonly buffer: Buffer) {}

  get isOver(): boolean {
    return this.at === this.buffer.length;
  }

  byte(): number {
    return this.buffer[this.skip(1)] as number;
  }

  uint(): number {
    for (let value = 0, weight = 1; ; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  float(): number {
    return this.buffer.readDoubleLE(this.skip(8));
  }

  raw(size: number): Buffer {
    return this.buffer.subarray(this.skip(size), this.at);
  }

  text(): string {
    const size = this.uint();
    return this.buffer.toString("utf8", this.skip(size), this.at);
  }

  private skip(size: number): number {
    const start = this.at;
    if ((this.at += size) > this.buffer.length) throw new RangeError("a record runs past the end of its block");
    return start;
  }
}
