import { FRAME_HEADER_BYTES, type Frame, FrameKind, GrasError, List } from "#core";
import type { Activity, ActivityListener, Path } from "#model";
import type { Kernel, KernelEvent } from "./kernel.js";
import type { Process } from "./process.js";
import type { Socket } from "./socket.js";
import type { Wire } from "./wire.js";

/** Something that crosses the network at a cost, or that only keeps its place in line. */
interface Parcel {
  /** No frame means the end of the stream. */
  readonly frame: Frame | undefined;
  /** Set on the body of a `deliver`. */
  readonly fetched: ((arrived: boolean) => void) | undefined;
  /** When its latency is over. */
  readyAt: number;
  /** What is left to transfer, or `FREE`. */
  bytes: number;
}

const FREE = -1;
export const PEER_CLOSED = "the peer closed the connection";
export const LINK_OFF = "a link on its route went off";

export function realBytes(frame: Frame): number {
  return FRAME_HEADER_BYTES + frame.body.length;
}

/**
 * One direction of a connection. Its messages overlap their latency and take turns for bandwidth, in order.
 *
 * A `deliver` crosses twice: as a free announcement, and as a body once the receiver asks for it. Announcements do not
 * wait for earlier bodies, or a burst would pay the latency once for each.
 */
export class Pipe implements Wire, KernelEvent, ActivityListener {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;
  readonly owner: Process;
  backlogBytes = 0;
  /** Flow control, which neither costs nor waits. */
  #signals: List<Frame> | undefined = undefined;
  #bodies: List<Parcel> | undefined = undefined;
  readonly #stream = new List<Parcel>();
  /** The parcel whose turn it is for bandwidth. With no `#flow`, it has arrived. */
  #current: Parcel | undefined = undefined;
  #flow: Activity | undefined = undefined;
  #path: Path | undefined = undefined;
  #broken = false;
  /** Why it broke, until the receiver has heard. */
  #news: string | undefined = undefined;
  #stalled = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly from: Socket,
    private readonly to: Socket,
  ) {
    this.owner = to.owner.process;
  }

  /** Throws `NO_ROUTE`. The way back is resolved only if it is used, as flow control needs no route. */
  resolvePath(): Path {
    return (this.#path ??= this.kernel.engine.path(this.from.owner.host, this.to.owner.host));
  }

  /** Whether a link of its route is off. A direction that has never been used has no route yet. */
  get cut(): boolean {
    return this.#path !== undefined && !this.kernel.engine.isUp(this.#path);
  }

  /** Whether it is using its links. */
  get busy(): boolean {
    return this.#current !== undefined || this.#bodies?.head !== undefined || this.backlogBytes > 0;
  }

  get stalled(): boolean {
    return this.#stalled;
  }

  set stalled(stalled: boolean) {
    if (stalled === this.#stalled) return;
    this.#stalled = stalled;
    const { engine, now } = this.kernel;
    if (stalled && this.#current) {
      // It goes back to the head of its lane with what is left of it.
      this.#current.bytes = this.#flow ? engine.cancel(this.#flow, now) : 0;
      (this.#current.fetched ? this.#bodies : this.#stream)?.insertAfter(undefined, this.#current);
      this.#current = this.#flow = undefined;
    } else if (!stalled && this.#path) {
      // What was held back still has the whole way to go.
      const readyAt = now + engine.delay(this.#path);
      for (const parcel of [...(this.#bodies?.toArray() ?? []), ...this.#stream.toArray()]) {
        if (parcel.bytes !== FREE) parcel.readyAt = Math.max(parcel.readyAt, readyAt);
      }
    }
    this.#advance();
  }

  write(frame: Frame): void {
    const { kind } = frame;
    if (this.#broken || !this.to.open) return;
    if (kind === FrameKind.Taken || kind === FrameKind.Credit) {
      (this.#signals ??= new List()).push(frame);
    } else if (kind === FrameKind.Deliver || kind === FrameKind.Withdraw) {
      this.#stream.push({ frame, fetched: undefined, readyAt: this.kernel.now + this.#meddling(frame), bytes: FREE });
    } else {
      this.#stream.push(this.#parcel(frame, undefined));
      this.backlogBytes += realBytes(frame);
    }
    this.#advance();
  }

  fetch(frame: Frame, fetched: (arrived: boolean) => void): void {
    if (this.#broken) return this.kernel.post(this.owner, () => fetched(false));
    const bodies = (this.#bodies ??= new List());
    // Bodies go in the order of their announcements, which their ids follow.
    let previous = bodies.tail;
    while (previous && (previous.value.frame as Frame).id > frame.id) previous = previous.previous;
    bodies.insertAfter(previous, this.#parcel(frame, fetched));
    this.#advance();
  }

  end(): void {
    if (this.#broken || !this.to.open) return;
    this.#stream.push({
      frame: undefined,
      fetched: undefined,
      readyAt: this.kernel.now + this.#meddling(),
      bytes: FREE,
    });
    this.#advance();
  }

  break(reason?: string): void {
    if (this.#broken) return;
    this.#broken = true;
    this.#news = reason;
    if (this.#flow) this.kernel.engine.cancel(this.#flow, this.kernel.now);
    this.kernel.at(this, Infinity);
    for (const parcel of [this.#current, ...(this.#bodies?.toArray() ?? [])]) {
      const fetched = parcel?.fetched;
      if (fetched) this.kernel.post(this.owner, () => fetched(false));
    }
    this.#signals = this.#bodies = this.#current = this.#flow = undefined;
    while (this.#stream.head) this.#stream.remove(this.#stream.head);
    this.backlogBytes = 0;
    this.#advance();
  }

  finished(): void {
    this.#flow = undefined;
    this.kernel.soon(this);
  }

  /** Hands over one thing at most, as what it wakes must run before the next. */
  fire(): void {
    if (this.#stalled) return;
    const signal = this.#signals?.head;
    const free = this.#nextFree();
    if (this.#news !== undefined) {
      this.to.lost(this.#news);
      this.#news = undefined;
    } else if (signal) {
      this.#signals?.remove(signal);
      this.to.received(signal.value);
    } else if (this.#current && !this.#flow) {
      const parcel = this.#current;
      this.#current = undefined;
      this.#arrive(parcel);
    } else if (free && free.value.readyAt <= this.kernel.now) {
      this.#stream.remove(free);
      if (free.value.frame) this.to.received(free.value.frame);
      else this.to.lost(PEER_CLOSED);
    }
    this.#advance();
  }

  #parcel(frame: Frame, fetched: Parcel["fetched"]): Parcel {
    const { host, world } = this.from.owner;
    const target = this.to.owner.host;
    const latency = this.kernel.engine.delay(this.resolvePath());
    if (this.cut) throw new GrasError("CONNECTION_LOST", LINK_OFF);
    const delay = latency + world.weather.delay(host, target) + (fetched ? 0 : this.#meddling(frame));
    const bytes = this.from.chargedBytes(frame) * world.weather.slowdown(host, target);
    return { frame, fetched, readyAt: this.kernel.now + delay, bytes };
  }

  #meddling(frame?: Frame): number {
    const { world, process } = this.from.owner;
    return world.meddler?.delay(process, this.to.owner.process, frame) ?? 0;
  }

  #arrive({ frame, fetched }: Parcel): void {
    if (fetched) return fetched(true);
    this.backlogBytes -= realBytes(frame as Frame);
    if (this.backlogBytes === 0) this.from.drained();
    this.to.received(frame as Frame);
  }

  /** The head of the stream, if it is free and nothing that it must follow is still on its way. */
  #nextFree(): List<Parcel>["head"] {
    const { head } = this.#stream;
    if (head?.value.bytes !== FREE || (this.#current && !this.#current.fetched)) return undefined;
    const isEnd = head.value.frame === undefined;
    return isEnd && (this.#current || this.#bodies?.head) ? undefined : head;
  }

  /** Sets up whatever comes next. */
  #advance(): void {
    const { kernel } = this;
    if (this.#stalled) return kernel.at(this, Infinity);
    const freeAt = this.#nextFree()?.value.readyAt ?? Infinity;
    const arrived = this.#current !== undefined && !this.#flow;
    if (this.#news !== undefined || this.#signals?.head || arrived || freeAt <= kernel.now) return kernel.soon(this);

    const lane = this.#bodies?.head ? this.#bodies : this.#stream;
    const parcel = this.#current || lane.head?.value.bytes === FREE ? undefined : lane.head?.value;
    const startAt = parcel?.readyAt ?? Infinity;
    const wakeAt = startAt > kernel.now ? Math.min(startAt, freeAt) : freeAt;
    if (wakeAt !== (this.heapIndex < 0 ? Infinity : this.key)) kernel.at(this, wakeAt);
    if (!parcel || !lane.head || startAt > kernel.now) return;
    lane.remove(lane.head);
    this.#current = parcel;
    this.#flow = kernel.engine.transfer(this.resolvePath(), parcel.bytes, kernel.now, this);
  }
}
