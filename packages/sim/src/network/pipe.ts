import { bodyBytes, FRAME_HEADER_BYTES, type Frame, FrameKind, GrasError, List, Signal } from "#core";
import type { Activity, ActivityListener, Path } from "#model";
import type { EventOwner, KernelEvent } from "../kernel/event.js";
import type { Kernel } from "../kernel/kernel.js";
import { firstOf, framesOf, insertById, type Lane, push, shift, someOf, unshift } from "./lane.js";
import type { NetworkFaults } from "./network-faults.js";
import { SideTransfer } from "./side-transfer.js";
import { isPartOf, LINK_OFF, PEER_CLOSED, type Terminal, type Wire } from "./wire.js";

export function realBytes(frame: Frame): number {
  return FRAME_HEADER_BYTES + bodyBytes(frame);
}

/** The id of the free frame that stands for the end of the stream. No real frame has it. */
const END = -1;

/** Each timeout looks for its message, and there may be many of both. */
export const MAX_SEARCHED = 256;

/** In place of a frame's size: it takes no more time. */
const HASTENED = -1;

/** In the stream, such a frame only keeps its place in line. */
function isFree({ kind }: Frame): boolean {
  return kind === FrameKind.Deliver || kind === FrameKind.Withdraw || kind === FrameKind.Cancel;
}

export function isOneWay({ kind }: Frame): boolean {
  return kind === FrameKind.Send || kind === FrameKind.Deliver;
}

/**
 * One direction of a connection. Its messages overlap their latency and take turns for bandwidth, in order. While a
 * frame is here, its `simulatedBytes` are what is left to transfer.
 *
 * A `deliver` crosses twice: as a free announcement, and as a body once the receiver asks for it. Announcements do not
 * wait for earlier bodies, or a burst would pay the latency once for each. A body that is asked for apart takes no turn.
 */
export class Pipe implements Wire, KernelEvent, ActivityListener {
  key = 0;
  order = 0;
  heapIndex = -1;
  queued = false;
  readonly owner: EventOwner;
  backlogBytes = 0;
  /** Flow control, which neither costs nor waits. */
  private signals: Lane = undefined;
  private bodies: Lane = undefined;
  private stream: Lane = undefined;
  /** The bodies that were asked for apart. Undefined if there are none. */
  private sides: List<SideTransfer> | undefined = undefined;
  /** The frame whose turn it is for bandwidth. With no `#flow`, it has arrived. */
  private current: Frame | undefined = undefined;
  private flow: Activity | undefined = undefined;
  private path: Path | undefined = undefined;
  private broken = false;
  /** Why it broke, until the receiver has heard. */
  private breakReason: string | undefined = undefined;
  private isStalled = false;
  /** When the bodies that were hastened would have ended, one after the other. */
  private hastenedUntil: number | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly faults: NetworkFaults,
    private readonly from: Terminal,
    private readonly to: Terminal,
  ) {
    this.owner = to.user.process;
  }

  /** Throws `NO_ROUTE`. The way back is resolved only if it is used, as flow control needs no route. */
  resolvePath(): Path {
    return (this.path ??= this.kernel.engine.path(this.from.user.host, this.to.user.host));
  }

  /** Whether a link of its route is off. A direction that has never been used has no route yet. */
  get cut(): boolean {
    return this.path !== undefined && !this.kernel.engine.isUp(this.path);
  }

  get busy(): boolean {
    return this.current !== undefined || this.bodies !== undefined || this.sides !== undefined || this.backlogBytes > 0;
  }

  get carriesMessages(): boolean {
    if (this.current !== undefined && isOneWay(this.current)) return true;
    return this.bodies !== undefined || this.sides !== undefined || someOf(this.stream, isOneWay);
  }

  get stalled(): boolean {
    return this.isStalled;
  }

  set stalled(stalled: boolean) {
    if (stalled === this.isStalled) return;
    this.isStalled = stalled;
    const { engine, now } = this.kernel;
    const current = this.current;
    if (stalled && current !== undefined) {
      this.putBack(current, this.flow !== undefined ? engine.cancel(this.flow, now) : 0);
    } else if (!stalled && this.path !== undefined) {
      // What was held back still has the whole way to go.
      const readyAt = now + this.latency();
      for (const frame of [...framesOf(this.bodies), ...framesOf(this.stream).filter((frame) => !isFree(frame))]) {
        frame.readyAt = Math.max(frame.readyAt, readyAt);
      }
      for (const side of this.sides?.toArray() ?? []) side.start(Math.max(side.frame.readyAt, readyAt));
    }
    if (stalled) for (const side of this.sides?.toArray() ?? []) side.stop();
    this.scheduleNext();
  }

  carries(id: number, answer: boolean): boolean {
    const isIt = (frame: Frame): boolean => isPartOf(frame, id, answer);
    const lanes = [this.signals, this.bodies, this.stream];
    return (this.current !== undefined && isIt(this.current)) || lanes.some((lane) => someOf(lane, isIt, MAX_SEARCHED));
  }

  write(frame: Frame): void {
    if (this.broken || !this.to.open) return;
    if (frame.kind === FrameKind.Taken || frame.kind === FrameKind.Credit || frame.kind === FrameKind.Grant) {
      this.signals = push(this.signals, frame);
      if (!this.isStalled) this.kernel.soon(this);
      return;
    }
    if (isFree(frame)) {
      frame.readyAt = this.kernel.now + this.perturbation(frame);
    } else {
      this.charge(frame);
      this.backlogBytes += realBytes(frame);
    }
    this.stream = push(this.stream, frame);
    this.scheduleNext();
  }

  fetch(frame: Frame, apart: boolean): void {
    if (this.broken) return this.failFetch(frame);
    this.charge(frame);
    if (apart) return this.startSide(frame);
    // Bodies go in the order of their announcements, which their ids follow.
    this.bodies = insertById(this.bodies, frame);
    this.scheduleNext();
  }

  hasten(frame: Frame): boolean {
    const { current, kernel } = this;
    if (this.broken || this.isStalled || this.cut) return false;
    if (frame.simulatedBytes === HASTENED) return true;
    if (frame === current && this.flow === undefined) return false;
    const bodies = [...this.bodiesBefore(frame), frame];
    if (bodies.every(({ eagerAt, readyAt }) => eagerAt >= readyAt)) return false;
    let end = this.hastenedUntil ?? 0;
    for (const body of bodies) {
      const flow = body === current ? this.flow : undefined;
      end =
        Math.max(end, body.eagerAt) + kernel.engine.duration(this.resolvePath(), body.simulatedBytes as number, flow);
    }
    if (end > kernel.now) return false;

    this.hastenedUntil = end;
    for (const body of bodies) {
      body.simulatedBytes = HASTENED;
      body.readyAt = kernel.now;
    }
    if (current !== undefined && this.flow !== undefined) {
      const left = kernel.engine.cancel(this.flow, kernel.now);
      this.flow = undefined;
      if (current.simulatedBytes !== HASTENED) this.putBack(current, left);
    }
    this.scheduleNext();
    return true;
  }

  end(): void {
    if (this.broken || !this.to.open) return;
    const end = new Signal(FrameKind.Withdraw, END);
    end.readyAt = this.kernel.now + this.perturbation(undefined);
    this.stream = push(this.stream, end);
    this.scheduleNext();
  }

  break(reason?: string): void {
    if (this.broken) return;
    this.broken = true;
    this.breakReason = reason;
    if (this.flow !== undefined) this.kernel.engine.cancel(this.flow, this.kernel.now);
    this.kernel.unset(this);
    if (this.current?.kind === FrameKind.Deliver) this.failFetch(this.current);
    for (const frame of framesOf(this.bodies)) this.failFetch(frame);
    for (const side of this.sides?.toArray() ?? []) {
      side.stop();
      this.failFetch(side.frame);
    }
    this.signals = this.bodies = this.stream = this.sides = this.current = this.flow = undefined;
    this.backlogBytes = 0;
    this.scheduleNext();
  }

  finished(): void {
    this.flow = undefined;
    this.kernel.soon(this);
  }

  sideArrived(side: SideTransfer): void {
    this.sides?.remove(side.cell);
    if (this.sides?.size === 0) this.sides = undefined;
    this.to.fetched(side.frame, true);
  }

  /** Hands over one thing at most, as what it wakes must run before the next. */
  fire(): void {
    if (this.isStalled) return;
    const signal = firstOf(this.signals);
    if (this.breakReason !== undefined) {
      this.to.lost(this.breakReason);
      this.breakReason = undefined;
    } else if (signal !== undefined) {
      this.signals = shift(this.signals);
      this.to.received(signal);
    } else if (this.current !== undefined && this.flow === undefined) {
      this.arrive(this.current);
    } else if (this.stream !== undefined) {
      this.handOverFree();
    }
    if (!this.isIdle) this.scheduleNext();
  }

  private get isIdle(): boolean {
    const isEmpty = this.stream === undefined && this.bodies === undefined && this.signals === undefined;
    return isEmpty && this.current === undefined && this.breakReason === undefined && this.heapIndex < 0;
  }

  protected latency(sizeBytes?: number): number {
    return this.kernel.engine.delay(this.resolvePath(), sizeBytes);
  }

  private startSide(frame: Frame): void {
    const side = new SideTransfer(this.kernel, this.owner, this.resolvePath(), frame, this);
    side.cell = (this.sides ??= new List()).push(side);
    if (!this.isStalled) side.start(frame.readyAt);
  }

  /** The frame under way goes back to the head of its lane, with what is left of it. */
  private putBack(frame: Frame, leftBytes: number): void {
    frame.simulatedBytes = leftBytes;
    if (frame.kind === FrameKind.Deliver) this.bodies = insertById(this.bodies, frame);
    else this.stream = unshift(this.stream, frame);
    this.current = this.flow = undefined;
  }

  /** The bodies that have been asked for and not hastened, and that go before this one. */
  private bodiesBefore({ id }: Frame): Frame[] {
    const { current } = this;
    const bodies = current?.kind === FrameKind.Deliver && current.id < id ? [current] : [];
    for (let body = firstOf(this.bodies); body !== undefined && body.id < id; body = body.behind) {
      bodies.push(body);
      if (body === this.bodies) break;
    }
    return bodies.filter(({ simulatedBytes }) => simulatedBytes !== HASTENED);
  }

  /** Sets the latency and the size of a frame that costs both. */
  private charge(frame: Frame): void {
    const { kernel, faults } = this;
    const sizeBytes = frame.simulatedBytes ?? realBytes(frame);
    let delay = this.latency(sizeBytes);
    if (this.cut) throw new GrasError("CONNECTION_LOST", LINK_OFF);
    frame.simulatedBytes = kernel.engine.load(sizeBytes);
    if (!faults.none) {
      delay += faults.delay(this.from.user.host, this.to.user.host);
      frame.simulatedBytes *= faults.slowdown(this.from.user.host, this.to.user.host);
    }
    // A body was perturbed as an announcement.
    if (frame.kind === FrameKind.Deliver) frame.eagerAt += delay;
    else delay += this.perturbation(frame);
    frame.readyAt = kernel.now + delay;
  }

  private perturbation(frame: Frame | undefined): number {
    const { perturbation } = this.kernel;
    return perturbation !== undefined ? perturbation.delay(this.from.user.process, this.owner, frame) : 0;
  }

  private failFetch(frame: Frame): void {
    this.kernel.post(this.owner, () => this.to.fetched(frame, false));
  }

  private arrive(frame: Frame): void {
    this.current = undefined;
    if (frame.kind === FrameKind.Deliver) return this.to.fetched(frame, true);
    this.backlogBytes -= realBytes(frame);
    if (this.backlogBytes === 0) this.from.drained();
    this.to.received(frame);
  }

  private handOverFree(): void {
    const frame = this.nextFree();
    if (frame === undefined || frame.readyAt > this.kernel.now) return;
    this.stream = shift(this.stream);
    if (frame.kind === FrameKind.Deliver) frame.eagerAt = this.kernel.now;
    if (frame.id === END) this.to.lost(PEER_CLOSED);
    else this.to.received(frame);
  }

  /** The head of the stream, if it is free and nothing that it must follow is still on its way. */
  private nextFree(): Frame | undefined {
    const head = firstOf(this.stream);
    if (head === undefined || !isFree(head)) return undefined;
    const { current } = this;
    if (head.id === END) return current === undefined && this.bodies === undefined ? head : undefined;
    return current === undefined || current.kind === FrameKind.Deliver ? head : undefined;
  }

  /** The frame whose turn for bandwidth is next, if none has it now. */
  private nextTransfer(): Frame | undefined {
    if (this.current !== undefined) return undefined;
    if (this.bodies !== undefined) return firstOf(this.bodies);
    const head = firstOf(this.stream);
    return head !== undefined && !isFree(head) ? head : undefined;
  }

  private scheduleNext(): void {
    const { kernel } = this;
    if (this.isStalled) return kernel.unset(this);
    const hasArrived = this.current !== undefined && this.flow === undefined;
    if (hasArrived || this.signals !== undefined || this.breakReason !== undefined) return kernel.soon(this);
    const free = this.nextFree();
    let wakeAt = free === undefined ? Infinity : free.readyAt;
    if (wakeAt <= kernel.now) return kernel.soon(this);

    const frame = this.nextTransfer();
    const starts = frame !== undefined && frame.readyAt <= kernel.now;
    if (frame !== undefined && !starts && frame.readyAt < wakeAt) wakeAt = frame.readyAt;
    if (wakeAt !== (this.heapIndex < 0 ? Infinity : this.key)) kernel.at(this, wakeAt);
    if (starts) this.startTransfer(frame);
  }

  private startTransfer(frame: Frame): void {
    const { engine, now } = this.kernel;
    if (this.bodies !== undefined) this.bodies = shift(this.bodies);
    else this.stream = shift(this.stream);
    this.current = frame;
    if (frame.simulatedBytes === HASTENED) return this.kernel.soon(this);
    this.flow = engine.transfer(this.resolvePath(), frame.simulatedBytes as number, now, this);
  }
}
