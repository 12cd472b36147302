import { BLOCK_BYTES, type Encoder } from "../format/encoder.js";
import type { Stop } from "../format/records.js";
import type { RecordingWriter } from "../format/writer.js";

/** An event is written before it is handled, as long as that happens no more often than this, on average over a burst. */
const AHEAD_SECONDS = 0.01;
const BURST_SECONDS = 0.2;
/** The rest of a turn is written within this time, if the event loop is free. */
const BEHIND_MS = 10;

/** Decides when records are written, so that a kill costs few of them and a busy process makes few calls. */
export class Flusher {
  /** Undefined once the recording has stopped or closed. */
  encoder: Encoder | undefined;
  private mayWriteAt = -Infinity;
  private timer: NodeJS.Timeout | undefined = undefined;

  /** @param stopped Is called once, if the recording stops before its process does. */
  constructor(
    private readonly writer: RecordingWriter,
    private readonly stopped: () => void,
  ) {
    this.encoder = writer.encoder;
    this.checkWriter();
  }

  /** Why the recording has stopped before its process. */
  get stop(): Stop | undefined {
    return this.writer.stop;
  }

  beginTurn(time: number): void {
    if (time < this.mayWriteAt) return this.flushIfFull();
    this.mayWriteAt = Math.max(this.mayWriteAt, time - BURST_SECONDS) + AHEAD_SECONDS;
    this.flush();
  }

  endTurn(): void {
    if (this.timer === undefined && this.encoder !== undefined) this.timer = setTimeout(this.rest, BEHIND_MS).unref();
  }

  flushIfFull(): void {
    if (this.encoder !== undefined && this.encoder.sizeBytes >= BLOCK_BYTES) this.flush();
  }

  flush(): void {
    if (this.encoder === undefined) return;
    this.writer.flush();
    this.checkWriter();
  }

  /** Says that the last turn is over. */
  close(stop?: Stop): void {
    if (this.encoder === undefined) return;
    this.encoder.idle();
    this.writer.close(stop);
    this.checkWriter();
    this.encoder = undefined;
  }

  private readonly rest = (): void => {
    this.timer = undefined;
    this.encoder?.idle();
    this.flush();
  };

  private checkWriter(): void {
    if (this.stop === undefined) return;
    this.encoder = undefined;
    this.stopped();
  }
}
