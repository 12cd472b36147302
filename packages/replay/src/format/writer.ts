import {
  closeSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  statfsSync,
  statSync,
  writeSync,
} from "node:fs";
import { GrasError, messageOf, processName } from "#core";
import { Encoder } from "./encoder.js";
import { fileOf, livesAmong } from "./folder.js";
import { FINAL_SIZE_AT, FINAL_SIZE_BYTES, MAGIC, PREAMBLE_BYTES, VERSION, VERSION_AT } from "./layout.js";
import type { Header, Stop } from "./records.js";
import type { Secrets } from "./secrets.js";

/** Kept under the limit, for the record that says why it stopped. */
const STOP_BYTES = 512;
/** A recording leaves the service this much of the disk, or this share of a small one. */
const SPARED_BYTES = 64 * 2 ** 20;
const SPARED_SHARE = 0.05;
/** How much it writes between two looks at the disk's free space. */
const UNCHECKED_BYTES = 2 ** 20;
/** The share of its room that it fills between two looks at the other lives, which may be running too. */
const UNCOUNTED_SHARE = 1 / 64;

export interface WriterOptions {
  readonly dir: string;
  /** For all the lives of the process together, so that one which crashes for ever fills no disk. */
  readonly maxBytes: number;
  readonly secrets: Secrets;
}

/** The file of one life of a process. Once it is open nothing here throws: a failure stops it. */
export class RecordingWriter {
  readonly encoder: Encoder;
  /** Set once it takes no more. */
  stop: Stop | undefined = undefined;
  private readonly file: string;
  private fd: number | undefined = undefined;
  private sizeBytes = 0;
  private readonly name: string;
  private life = 0;
  private countedUpTo = 0;
  private checkedUpTo = 0;

  constructor(
    header: Omit<Header, "life">,
    private readonly options: WriterOptions,
  ) {
    const { dir, secrets } = options;
    const name = (this.name = processName(header.role, header.host, header.ordinal));
    this.encoder = new Encoder(secrets);
    this.file = dir;
    try {
      mkdirSync(dir, { recursive: true, mode: 0o700 });
      this.life = livesAmong(readdirSync(dir), name).reduce((last, each) => Math.max(last, each), 0);
      do this.fd = create((this.file = fileOf(dir, name, ++this.life)));
      while (this.fd === undefined);
      this.encoder.header({ ...header, life: this.life });
    } catch (cause) {
      if (!isFull(cause))
        throw new GrasError("FILE_ERROR", `${dir}: cannot record there: ${messageOf(cause)}`, { cause });
      this.stop = diskFailure(cause);
      return;
    }
    const preamble = Buffer.concat([MAGIC], PREAMBLE_BYTES);
    preamble.writeUInt16LE(VERSION, VERSION_AT);
    this.append(Buffer.concat([preamble, this.encoder.seal()]));
  }

  flush(): void {
    if (this.encoder.sizeBytes > 0) this.append(this.encoder.seal());
  }

  /** Writes what is left, and then why it stops before its process does, if so. */
  close(stop?: Stop): void {
    this.flush();
    this.finish(stop);
  }

  private append(block: Buffer): void {
    if (this.fd === undefined) return;
    let stop;
    try {
      stop = this.lackOfRoom(this.sizeBytes + block.length);
      if (stop === undefined) this.write(this.fd, block);
    } catch (error) {
      stop = diskFailure(error);
    }
    this.encoder.clear();
    if (stop !== undefined) this.finish(stop);
  }

  private lackOfRoom(sizeBytes: number): Stop | undefined {
    if (sizeBytes > this.countedUpTo) {
      const { maxBytes } = this.options;
      const roomBytes = maxBytes - STOP_BYTES - this.bytesOfOtherLives() - sizeBytes;
      if (roomBytes < 0) return { reason: "size", text: `it has reached its limit of ${maxBytes} bytes` };
      this.countedUpTo = sizeBytes + roomBytes * UNCOUNTED_SHARE;
    }
    if (sizeBytes <= this.checkedUpTo) return undefined;
    const spareBytes = spareBytesIn(this.options.dir) - (sizeBytes - this.sizeBytes);
    this.checkedUpTo = sizeBytes + Math.min(spareBytes, UNCHECKED_BYTES);
    return spareBytes < 0 ? { reason: "disk", text: "the disk is full, or nearly so" } : undefined;
  }

  private bytesOfOtherLives(): number {
    const { dir } = this.options;
    return livesAmong(readdirSync(dir), this.name)
      .filter((life) => life !== this.life)
      .reduce((sum, life) => sum + (statSync(fileOf(dir, this.name, life), { throwIfNoEntry: false })?.size ?? 0), 0);
  }

  private write(fd: number, bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) at += writeSync(fd, bytes, at, bytes.length - at, this.sizeBytes + at);
    this.sizeBytes += bytes.length;
  }

  private finish(stop: Stop | undefined): void {
    const { fd, encoder } = this;
    if (fd === undefined) return;
    this.fd = undefined;
    this.stop = stop;
    try {
      try {
        // Without its header it would be no recording, and would spoil the folder.
        if (this.sizeBytes === 0) return rmSync(this.file);
        // A write that failed may have left part of a block.
        ftruncateSync(fd, this.sizeBytes);
        if (stop !== undefined) {
          encoder.stop(stop);
          this.write(fd, encoder.seal());
        }
        const finalSize = Buffer.alloc(FINAL_SIZE_BYTES);
        finalSize.writeUIntLE(this.sizeBytes, 0, FINAL_SIZE_BYTES);
        writeSync(fd, finalSize, 0, FINAL_SIZE_BYTES, FINAL_SIZE_AT);
      } finally {
        closeSync(fd);
      }
    } catch {
      // It then reads as the file of a process that was killed.
    }
  }
}

/** Undefined if another process of that name has just taken it. */
function create(file: string): number | undefined {
  try {
    return openSync(file, "wx", 0o600);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return undefined;
    throw error;
  }
}

function spareBytesIn(dir: string): number {
  const { bsize, blocks, bavail } = statfsSync(dir);
  // Some file systems do not tell their size.
  return blocks === 0 ? Infinity : bavail * bsize - Math.min(SPARED_BYTES, SPARED_SHARE * blocks * bsize);
}

function isFull(error: unknown): boolean {
  return ["ENOSPC", "EDQUOT"].includes((error as NodeJS.ErrnoException).code ?? "");
}

function diskFailure(error: unknown): Stop {
  return {
    reason: "disk",
    text: isFull(error) ? "the disk is full" : `a write failed: ${messageOf(error).slice(0, 200)}`,
  };
}
