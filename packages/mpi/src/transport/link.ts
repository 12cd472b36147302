import { type Closure, type ErrorCode, GrasError, type Node, type Peer } from "#core/public";
import type { Detector } from "./detector.js";
import { Data, HEADER_BYTES, Notice, type Outgoing } from "./protocol.js";
import { addressOf, type Member } from "./roster.js";

/** How long `connect` waits. */
const JOIN_SECONDS = 30;

/** Why a rank is out of reach for good. */
export interface Loss {
  readonly code: ErrorCode;
  readonly text: string;
  /** False if it may simply have finished. */
  readonly died: boolean;
}

/** Is given the connection, or undefined if there will be none. */
type Sender = (peer: Peer | undefined) => void;

export function lossError(call: string, { code, text }: Loss): GrasError {
  return new GrasError(code, `${call} failed: ${text}`);
}

/** The way to one rank. All that is sent to it takes one connection, and so keeps its order. */
export class Link {
  loss: Loss | undefined = undefined;
  /** What its sends that have resolved and not been received count for. */
  bufferedBytes = 0;
  /** How many sends it has yet to receive. */
  unreceived = 0;
  /** The connection that opened first, and another if each end has dialled the other. */
  #peer: Peer | undefined = undefined;
  #otherPeer: Peer | undefined = undefined;
  /** Set while it dials. */
  #waiting: Sender[] | undefined = undefined;
  #hasSent = false;
  #hasHeard = false;

  constructor(
    private readonly node: Node,
    readonly rank: number,
    private readonly member: Member,
    private readonly detector: Detector,
    private readonly owner: { lost(link: Link, loss: Loss): void },
  ) {}

  get #isOpen(): boolean {
    return this.#peer !== undefined && this.loss === undefined;
  }

  /** Connects, if it has not, so as to learn when the rank ends. */
  watch(): void {
    if (this.#peer === undefined) this.detector.run(() => this.#open());
  }

  /** Resolves once the rank has received it. The caller may change the bytes as soon as this returns. */
  send(message: Outgoing): Promise<void> {
    const { envelope } = message;
    envelope.first = !this.#hasSent;
    this.#hasSent = true;
    if (this.#isOpen) return this.#deliver(this.#peer, message);
    envelope.bytes = Buffer.from(envelope.bytes);
    return new Promise((resolve) => this.#whenOpen((peer) => resolve(this.#deliver(peer, message))));
  }

  /** Resolves once it is on its way, or never will be. It takes no bandwidth in simulation. */
  async notify(notice: Notice): Promise<void> {
    const peer = await new Promise<Peer | undefined>((resolve) => this.#whenOpen(resolve));
    if (peer)
      void this.node.deliver(peer, Notice, notice, { simulatedBytes: 0, label: `a notice to rank ${this.rank}` });
  }

  /** A message that its sender takes for sent has been refused, so that later ones would overtake it. */
  abandon({ code, message }: GrasError): void {
    this.#lose(`is given up, since ${message}`, true, code);
    this.#peer?.close();
  }

  /** A message of the rank's has come by this connection. */
  heard(peer: Peer, first: boolean): void {
    if (first && this.#hasHeard) this.#lose("has restarted, and a rank cannot join again", true);
    this.#hasHeard ||= first;
    if (peer === this.#peer || peer === this.#otherPeer || this.loss !== undefined) return;
    if (this.#peer === undefined) return this.#use(peer);
    this.#otherPeer = peer;
    this.#listenTo(peer);
  }

  #lose(what: string, died: boolean, code: ErrorCode = "CONNECTION_LOST"): void {
    if (this.loss !== undefined) return;
    this.loss = { code, text: `rank ${this.rank} on ${this.member.host} ${what}`, died };
    this.#release(undefined);
    this.owner.lost(this, this.loss);
  }

  #deliver(peer: Peer | undefined, { envelope, sizeBytes, label }: Outgoing): Promise<void> {
    if (peer === undefined) return Promise.reject(lossError(label(), this.loss as Loss));
    const simulatedBytes = sizeBytes + HEADER_BYTES;
    return this.node.deliver(peer, Data, envelope, { simulatedBytes, label }).catch((error: unknown) => {
      const { code, message, remote } = error as GrasError;
      if (remote !== undefined)
        throw lossError(label(), { code: "CONNECTION_LOST", text: remote.message, died: false });
      throw lossError(label(), (code === "CONNECTION_LOST" && this.loss) || { code, text: message, died: false });
    });
  }

  #whenOpen(sender: Sender): void {
    this.#open();
    if (this.#waiting !== undefined) this.#waiting.push(sender);
    else sender(this.#isOpen ? this.#peer : undefined);
  }

  #open(): void {
    if (this.#peer !== undefined || this.#waiting !== undefined || this.loss !== undefined) return;
    this.#waiting = [];
    this.#dial();
  }

  #dial(): void {
    const { node, member } = this;
    const mayStartLater = node.now() < member.startTime;
    node.connect(addressOf(member), { label: () => `a connection to rank ${this.rank}` }).then(
      (peer) => {
        if (this.#waiting !== undefined) this.#use(peer);
      },
      (error: unknown) => {
        if (this.#waiting === undefined) return;
        const { code, message } = error as GrasError;
        if (code !== "TIMEOUT") this.#lose(`cannot be reached: ${message}`, true, code);
        else if (mayStartLater) this.#dial();
        else this.#lose(`has ended, or has not joined within ${JOIN_SECONDS} s (${message})`, false);
      },
    );
  }

  #use(peer: Peer): void {
    this.#peer = peer;
    this.#listenTo(peer);
    this.#release(peer);
  }

  #release(peer: Peer | undefined): void {
    const waiting = this.#waiting ?? [];
    this.#waiting = undefined;
    for (const sender of waiting) sender(peer);
  }

  #listenTo(peer: Peer): void {
    this.detector.run(() => void peer.whenClosed().then(this.#closed.bind(this)));
  }

  #closed({ orderly, reason }: Closure): void {
    this.#lose(orderly ? "has ended" : `has died (${reason})`, !orderly);
  }
}
