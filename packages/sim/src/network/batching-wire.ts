import { type Frame, FrameKind, GrasError, List } from "#core";
import type { Kernel } from "../kernel/kernel.js";
import type { IoThread, Readable, Writable } from "./io-thread.js";
import type { NetworkFaults } from "./network-faults.js";
import { isOneWay, MAX_SEARCHED, Pipe, realBytes } from "./pipe.js";
import { TokenBucket } from "./token-bucket.js";
import { isPartOf, type Terminal, type Wire } from "./wire.js";

// When the real backend writes a batch before the end of its turn: see "Frames" in docs/protocol.md.
const FIRST_BATCH_FRAMES = 32;
const BATCH_BYTES = 64 * 1024;
const DETACHED_BYTES = 16 * 1024;

interface Sender extends Terminal {
  /** Breaks both directions. */
  break(why: string): void;
}

class Batch {
  readonly frames: Frame[] = [];
  sizeBytes = 0;
  arrivedFrames = 0;
  firstArrival = Infinity;

  get isWhole(): boolean {
    return this.arrivedFrames === this.frames.length;
  }
}

/** A route's latency is the whole time of a lone message, so the costs that it includes are not waited for twice. */
class DiscountedPipe extends Pipe {
  includedSeconds = 0;

  protected override latency(sizeBytes?: number): number {
    return Math.max(0, super.latency(sizeBytes) - this.includedSeconds);
  }
}

/**
 * One direction of a connection between hosts on which messages have a cost. Frames go from the sender's `IoThread` to
 * the receiver's in batches, and a `Pipe` carries them in between.
 */
export class BatchingWire implements Wire, Writable, Readable {
  private readonly pipe: DiscountedPipe;
  private readonly bucket: TokenBucket | undefined;
  private filling = new Batch();
  private earlyFrames = FIRST_BATCH_FRAMES;
  /** Of the frames that have not reached the pipe. */
  private heldBytes = 0;
  private readonly travelling = new List<Batch>();
  private unread: Batch[] = [];
  /** Frames that have been written and not handed over. The end of the stream waits for them. */
  private readonly pending = new Map<Frame, Batch>();
  private ended = false;
  private broken = false;
  /** What the latency was too short to include of the framing's time. The receiver makes up for it. */
  private headStartSeconds = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly faults: NetworkFaults,
    private readonly from: Sender,
    private readonly to: Terminal,
    private readonly writer: IoThread,
    private readonly reader: IoThread,
  ) {
    const { burstBytes } = writer.costs;
    this.bucket = burstBytes > 0 ? new TokenBucket(kernel, burstBytes) : undefined;
    const drained = (): void => {
      if (this.backlogBytes === 0) from.drained();
    };
    this.pipe = new DiscountedPipe(
      kernel,
      faults,
      intercept(from, { drained }),
      intercept(to, { received: (frame) => this.arrived(frame) }),
    );
  }

  get backlogBytes(): number {
    return this.heldBytes + this.pipe.backlogBytes;
  }

  get cut(): boolean {
    return this.pipe.cut;
  }

  get busy(): boolean {
    return this.pipe.busy;
  }

  get carriesMessages(): boolean {
    return this.pipe.carriesMessages || this.somePending(isOneWay, Infinity);
  }

  get stalled(): boolean {
    return this.pipe.stalled;
  }

  set stalled(stalled: boolean) {
    this.pipe.stalled = stalled;
  }

  resolvePath(): unknown {
    return this.pipe.resolvePath();
  }

  carries(id: number, answer: boolean): boolean {
    return this.pipe.carries(id, answer) || this.somePending((frame) => isPartOf(frame, id, answer), MAX_SEARCHED);
  }

  write(frame: Frame): void {
    if (this.broken || !this.to.open) return;
    if (frame.kind === FrameKind.Credit || frame.kind === FrameKind.Grant) return this.pipe.write(frame);
    const sizeBytes = frame.simulatedBytes ?? realBytes(frame);
    const isDetached = sizeBytes >= DETACHED_BYTES;
    if (isDetached) this.writeBatch();
    this.writer.encode(frame, this);
    this.pending.set(frame, this.filling);
    this.heldBytes += backlogOf(frame);
    const batch = this.filling;
    batch.frames.push(frame);
    batch.sizeBytes += sizeBytes;
    if (isDetached || batch.sizeBytes >= BATCH_BYTES) return this.writeBatch();
    if (batch.frames.length < this.earlyFrames) return;
    this.earlyFrames *= 2;
    this.writeBatch();
  }

  fetch(frame: Frame, apart: boolean): void {
    this.pipe.fetch(frame, apart);
  }

  hasten(frame: Frame): boolean {
    return this.pipe.hasten(frame);
  }

  end(): void {
    this.ended = true;
    if (this.pending.size === 0) this.pipe.end();
  }

  break(reason?: string): void {
    this.broken = true;
    this.heldBytes = 0;
    this.pending.clear();
    this.bucket?.stop();
    this.pipe.break(reason);
  }

  // What its threads ask.

  flush(): void {
    this.earlyFrames = FIRST_BATCH_FRAMES;
    this.writeBatch();
  }

  read(): { frames: Frame[]; since: number } {
    const batches = this.unread;
    this.unread = [];
    const since = (batches[0] as Batch).firstArrival - this.headStartSeconds;
    return { frames: this.broken ? [] : batches.flatMap(({ frames }) => frames), since };
  }

  handOver(frame: Frame): void {
    if (this.broken) return;
    this.pending.delete(frame);
    this.to.received(frame);
    if (this.pending.size === 0 && this.ended) this.pipe.end();
  }

  private somePending(test: (frame: Frame) => boolean, limit: number): boolean {
    if (!this.to.open) return false;
    for (const frame of this.pending.keys()) {
      if (limit-- === 0) break;
      if (test(frame)) return true;
    }
    return false;
  }

  private writeBatch(): void {
    const batch = this.filling;
    if (batch.frames.length === 0) return;
    this.filling = new Batch();
    this.writer.write(() => {
      try {
        if (!this.broken) this.depart(batch);
      } catch (error) {
        if (!(error instanceof GrasError)) throw error;
        this.from.break(error.message);
      }
    });
  }

  private depart(batch: Batch): void {
    const carrier = batch.frames.find(hasBody);
    const { framingBytes } = this.writer.costs;
    if (carrier !== undefined && this.isLetThrough(batch)) {
      for (const frame of batch.frames) frame.simulatedBytes = 0;
      this.discountLatency(0);
    } else if (carrier !== undefined) {
      carrier.simulatedBytes = (carrier.simulatedBytes ?? realBytes(carrier)) + framingBytes;
      this.discountLatency(framingBytes);
    }
    this.travelling.push(batch);
    for (const frame of batch.frames) {
      this.heldBytes -= backlogOf(frame);
      this.pipe.write(frame);
    }
  }

  /** The body of a `deliver` leaves later, and a slowed connection has no burst. */
  private isLetThrough({ frames, sizeBytes }: Batch): boolean {
    const { bucket, pipe, from, to } = this;
    if (bucket === undefined || frames.some(({ kind }) => kind === FrameKind.Deliver)) return false;
    const path = pipe.resolvePath();
    if (pipe.cut || pipe.stalled || this.faults.slowdown(from.user.host, to.user.host) > 1) return false;
    return bucket.take(sizeBytes + this.writer.costs.framingBytes, path);
  }

  private discountLatency(framingBytes: number): void {
    const { engine } = this.kernel;
    const path = this.pipe.resolvePath();
    const [ours, theirs] = [this.writer.costs, this.reader.costs];
    const alone = engine.duration(path, framingBytes, undefined);
    // A profile may have set the bandwidth to 0.
    const framingSeconds = alone < Infinity ? alone : 0;
    const included = ours.messageSeconds + theirs.batchSeconds + theirs.messageSeconds + framingSeconds;
    this.pipe.includedSeconds = included;
    this.headStartSeconds = Math.min(framingSeconds, Math.max(0, included - engine.delay(path)));
  }

  /** A batch can be read once it is whole, and so are those before it. */
  private arrived(frame: Frame): void {
    const batch = this.pending.get(frame);
    if (batch === undefined) return this.to.received(frame);
    if (batch.arrivedFrames++ === 0) batch.firstArrival = this.kernel.now;
    for (let { head } = this.travelling; head?.value.isWhole; head = this.travelling.head) {
      this.travelling.remove(head);
      if (this.unread.push(head.value) === 1) this.reader.notify(this);
    }
  }
}

function hasBody({ kind }: Frame): boolean {
  return kind !== FrameKind.Taken && kind !== FrameKind.Withdraw && kind !== FrameKind.Cancel;
}

/** As a pipe counts it: the body of a `deliver` stays with its sender. */
function backlogOf(frame: Frame): number {
  return hasBody(frame) && frame.kind !== FrameKind.Deliver ? realBytes(frame) : 0;
}

function intercept(terminal: Terminal, own: Partial<Pick<Terminal, "received" | "drained">>): Terminal {
  return {
    user: terminal.user,
    get open() {
      return terminal.open;
    },
    received: (frame) => terminal.received(frame),
    fetched: (frame, arrived) => terminal.fetched(frame, arrived),
    drained: () => terminal.drained(),
    lost: (reason) => terminal.lost(reason),
    ...own,
  };
}
