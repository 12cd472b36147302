import { FRAME_HEADER_BYTES, type Frame, FrameKind, GrasError, List } from "#core";
import type { Activity, ActivityListener, Path } from "#model";
import type { Kernel, KernelEvent, Owner } from "./kernel.js";
import type { Socket } from "./socket.js";

/** Something that crosses the network at a cost, or that only keeps its place in line. */
interface Parcel {
  /** No frame means the end of the stream. */
  readonly frame: Frame | undefined;
  /** Set on the body of a `deliver`. */
  readonly fetched: ((arrived: boolean) => void) | undefined;
  /** When its latency is over. */
  readonly readyAt: number;
  /** What is left to transfer, or `FREE`. */
  bytes: number;
}

const FREE = -1;
export const LINK_OFF = "a link on its route went off";

function realBytes(frame: Frame): number {
  return FRAME_HEADER_BYTES + frame.body.length;
}

/**
 * One direction of a connection. Its messages overlap their latency and take turns for bandwidth, in order.
 *
 * A `deliver` crosses twice: as a free announcement, and as a body once the receiver asks for it. Announcements do not
 * wait for earlier bodies, or a burst would pay the latency once for each.
 */
export class Pipe implements KernelEvent, ActivityListener {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;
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

  constructor(
    private readonly kernel: Kernel,
    private readonly from: Socket,
    private readonly to: Socket,
  ) {}

  get owner(): Owner {
    return this.to.owner;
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

  /** Like `fetch`, throws if the data has no way to go. */
  write(frame: Frame): void {
    const { kind } = frame;
    if (this.#broken || !this.to.open) return;
    if (kind === FrameKind.Taken || kind === FrameKind.Credit) {
      (this.#signals ??= new List()).push(frame);
    } else if (kind === FrameKind.Deliver || kind === FrameKind.Withdraw) {
      this.#stream.push({ frame, fetched: undefined, readyAt: 0, bytes: FREE });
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
    this.#stream.push({ frame: undefined, fetched: undefined, readyAt: 0, bytes: FREE });
    this.#advance();
  }

  /** Drops all that is on its way. */
  break(): void {
    if (this.#broken) return;
    this.#broken = true;
    if (this.#flow) this.kernel.engine.cancel(this.#flow, this.kernel.now);
    this.kernel.at(this, Infinity);
    for (const parcel of [this.#current, ...(this.#bodies?.toArray() ?? [])]) {
      const fetched = parcel?.fetched;
      if (fetched) this.kernel.post(this.owner, () => fetched(false));
    }
    this.#signals = this.#bodies = this.#current = this.#flow = undefined;
    while (this.#stream.head) this.#stream.remove(this.#stream.head);
    this.backlogBytes = 0;
  }

  finished(): void {
    this.#flow = undefined;
    this.kernel.soon(this);
  }

  /** Hands over one thing at most, as what it wakes must run before the next. */
  fire(): void {
    const signal = this.#signals?.head;
    const free = this.#nextFree();
    if (signal) {
      this.#signals?.remove(signal);
      this.to.received(signal.value);
    } else if (this.#current && !this.#flow) {
      const parcel = this.#current;
      this.#current = undefined;
      this.#arrive(parcel);
    } else if (free) {
      this.#stream.remove(free);
      if (free.value.frame) this.to.received(free.value.frame);
      else this.to.ended();
    }
    this.#advance();
  }

  #parcel(frame: Frame, fetched: Parcel["fetched"]): Parcel {
    const readyAt = this.kernel.now + this.kernel.engine.delay(this.resolvePath());
    if (this.cut) throw new GrasError("CONNECTION_LOST", LINK_OFF);
    return { frame, fetched, readyAt, bytes: frame.simulatedBytes ?? realBytes(frame) };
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

  #advance(): void {
    const { kernel } = this;
    if (this.#signals?.head || this.#nextFree() || (this.#current && !this.#flow)) return kernel.soon(this);
    const lane = this.#bodies?.head ? this.#bodies : this.#stream;
    if (this.#current || !lane.head) return;
    const parcel = lane.head.value;
    if (parcel.readyAt > kernel.now) {
      if (this.heapIndex < 0 || this.key !== parcel.readyAt) kernel.at(this, parcel.readyAt);
      return;
    }
    lane.remove(lane.head);
    this.#current = parcel;
    this.#flow = kernel.engine.transfer(this.resolvePath(), parcel.bytes, kernel.now, this);
  }
}
