import type { Closure, Peer } from "../api/node.js";
import type { CloseReason } from "./connection.js";

/** What a `Peer` leads to. */
export interface PeerTarget {
  readonly address: string;
  readonly closeReason: CloseReason | undefined;
  readonly isOpen: boolean;
  /** The application has used the peer. */
  noteUse(): void;
  close(): void;
}

const GONE: PeerTarget = {
  address: "",
  closeReason: { code: "CONNECTION_LOST", message: "this process has ended" },
  // As with any call after the end, `whenClosed` never settles.
  isOpen: true,
  noteUse: () => undefined,
  close: () => undefined,
};

/** The application's handle on a channel. It shows nothing else, so it is safe to log. */
export class PeerHandle implements Peer {
  readonly host: string;
  readonly address: string;
  #target: PeerTarget;
  #closure: { readonly promise: Promise<Closure>; resolve(closure: Closure): void } | undefined = undefined;

  constructor(host: string, target: PeerTarget) {
    this.host = host;
    this.address = target.address;
    this.#target = target;
  }

  get closed(): boolean {
    this.#target.noteUse();
    return this.#target.closeReason !== undefined;
  }

  close(): void {
    this.#target.noteUse();
    this.#target.close();
  }

  whenClosed(): Promise<Closure> {
    this.#target.noteUse();
    if (this.#closure === undefined) {
      let resolve = undefined as unknown as (closure: Closure) => void;
      const promise = new Promise<Closure>((settle) => (resolve = settle));
      this.#closure = { promise, resolve };
      if (!this.#target.isOpen) PeerHandle.closed(this);
    }
    return this.#closure.promise;
  }

  toString(): string {
    return this.address;
  }

  /** Returns whether anyone has asked to hear of it. */
  static closed(peer: PeerHandle): boolean {
    if (peer.#closure === undefined) return false;
    const { message, orderly = false } = peer.#target.closeReason as CloseReason;
    peer.#closure.resolve({ orderly, reason: message });
    return true;
  }

  /** Its process has ended, so whoever keeps the peer need not keep its channel. */
  static detach(peer: PeerHandle): void {
    peer.#target = GONE;
  }

  static targetOf(peer: unknown): PeerTarget | undefined {
    return peer instanceof PeerHandle ? peer.#target : undefined;
  }
}
