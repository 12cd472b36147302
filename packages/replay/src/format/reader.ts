import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { crc32, GrasError, messageOf, NO_BYTES } from "#core";
import { outsideSimulation } from "#sim";
import { ByteReader } from "./bytes.js";
import { type Decoded, Decoder } from "./decoder.js";
import { unreadable } from "./folder.js";
import {
  BLOCK_HEAD_BYTES,
  FINAL_SIZE_AT,
  FINAL_SIZE_BYTES,
  MAGIC,
  PREAMBLE_BYTES,
  VERSION,
  VERSION_AT,
} from "./layout.js";
import type { Header, Stop } from "./records.js";

/** An idle process writes many small blocks, so this much is read at once. */
const CHUNK_BYTES = 64 * 1024;

/** What follows the last record that can be read. */
export interface End {
  readonly kind: "end";
  /** Whether the last turn is known to be all there. */
  readonly isWhole: boolean;
  /** False if its process was killed. */
  readonly wasClosed: boolean;
  readonly stop?: Stop;
  /** Set if the file is cut or damaged here. */
  readonly error?: GrasError;
}

export type Entry = Extract<Decoded, { kind: "event" | "action" | "reading" | "line" | "note" }> | End;

/** Reads a recording from its start, with one block in memory at a time. */
export class RecordingReader {
  readonly header: Header;
  private readonly fd: number;
  private readonly sizeBytes: number;
  /** 0 if it was never closed. */
  private readonly finalBytes: number;
  private readonly decoder = new Decoder();
  private block = new ByteReader(NO_BYTES);
  private blockAt = PREAMBLE_BYTES;
  private position = 0;
  private chunk = NO_BYTES;
  private isIdle = false;

  /** Throws unless the file starts as a recording that this release can read. */
  constructor(readonly file: string) {
    this.fd = this.accessing(() => openSync(file, "r"));
    try {
      this.sizeBytes = fstatSync(this.fd).size;
      this.finalBytes = this.readPreamble();
      const first = this.decode();
      if (first === undefined) throw this.invalid("the recording is cut short before its first record");
      if (first.kind !== "header") throw this.damaged("it has no header");
      this.header = first.header;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  next(): Entry {
    try {
      for (let record; (record = this.decode()) !== undefined;) {
        if (record.kind === "stop") return { kind: "end", isWhole: this.isIdle, wasClosed: true, stop: record.stop };
        if (record.kind === "header") throw this.damaged("it has a second header");
        if (record.kind !== "note") this.isIdle = record.kind === "idle";
        if (record.kind !== "idle" && record.kind !== "type") return record as Entry;
      }
      this.checkSize();
      return { kind: "end", isWhole: this.isIdle, wasClosed: this.finalBytes > 0 };
    } catch (error) {
      if (!(error instanceof GrasError)) throw error;
      return { kind: "end", isWhole: this.isIdle, wasClosed: false, error };
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  private readPreamble(): number {
    const preamble = this.take(Math.min(PREAMBLE_BYTES, this.sizeBytes));
    if (!preamble.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, preamble.length))) {
      throw this.invalid("this is not a recording. Give a folder that --record has written, or one of its files");
    }
    if (preamble.length < PREAMBLE_BYTES) throw this.invalid("the recording is cut short before its first record");
    const version = preamble.readUInt16LE(VERSION_AT);
    if (version === 0) throw this.damaged("it has no version");
    if (version > VERSION) {
      throw this.invalid(
        `the recording has version ${version} of the format, and this release reads up to version ${VERSION}. ` +
          "Replay it with a newer gras-ts",
      );
    }
    return preamble.readUIntLE(FINAL_SIZE_AT, FINAL_SIZE_BYTES);
  }

  private decode(): Decoded | undefined {
    while (this.block.isOver) if (!this.readBlock()) return undefined;
    try {
      return this.decoder.next(this.block);
    } catch (error) {
      throw this.damaged(messageOf(error));
    }
  }

  /** Returns false if no whole block is left. */
  private readBlock(): boolean {
    this.blockAt = this.position;
    if (this.position + BLOCK_HEAD_BYTES > this.sizeBytes) return false;
    const head = this.take(BLOCK_HEAD_BYTES);
    const size = head.readUInt32LE(0);
    if (size !== ~head.readUInt32LE(4) >>> 0) throw this.damaged("the size of a block is not valid");
    if (this.position + size > this.sizeBytes) return false;
    const records = this.take(size);
    if (crc32(records, 0, size) !== head.readUInt32LE(8)) throw this.damaged("a block does not match its checksum");
    this.block = new ByteReader(records);
    return true;
  }

  /** A killed process may leave part of a block. One that closed its file has said how long that is. */
  private checkSize(): void {
    const { sizeBytes, finalBytes } = this;
    if (sizeBytes < finalBytes) {
      throw this.invalid(`the recording is cut short: it has ${sizeBytes} of its ${finalBytes} bytes. Copy it again`);
    }
    if (finalBytes > 0 && (sizeBytes > finalBytes || this.blockAt < sizeBytes))
      throw this.damaged("it goes on past its end");
  }

  private take(size: number): Buffer {
    if (this.chunk.length < size) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(Math.max(size, CHUNK_BYTES), this.sizeBytes - this.position));
      const count = this.accessing(() => readSync(this.fd, chunk, 0, chunk.length, this.position));
      if (count < size) throw this.invalid("the recording was cut short while it was being read");
      this.chunk = chunk.subarray(0, count);
    }
    const bytes = this.chunk.subarray(0, size);
    this.chunk = this.chunk.subarray(size);
    this.position += size;
    return bytes;
  }

  /** It reads ahead while a process has its turn, and that is no I/O of the process's. */
  private accessing<Result>(access: () => Result): Result {
    try {
      return outsideSimulation(access);
    } catch (cause) {
      throw unreadable(this.file, cause);
    }
  }

  private damaged(why: string): GrasError {
    return this.invalid(`the recording is damaged at byte ${this.blockAt}: ${why}`);
  }

  private invalid(text: string): GrasError {
    return new GrasError("INVALID_RECORDING", `${this.file}: ${text}.`);
  }
}
