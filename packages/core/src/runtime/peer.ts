import type { Peer } from "../node.js";
import { invalid } from "./arguments.js";
import type { Channel } from "./channel.js";
import type { Runtime } from "./runtime.js";

/** The application's handle on a channel. It shows nothing else, so it is safe to log. */
export class PeerHandle implements Peer {
  readonly host: string;
  readonly address: string;
  readonly #channel: Channel;

  constructor(channel: Channel) {
    this.host = channel.remote.host;
    this.address = channel.address;
    this.#channel = channel;
  }

  get closed(): boolean {
    return !this.#use().usable;
  }

  close(): void {
    this.#use().close();
  }

  toString(): string {
    return this.address;
  }

  #use(): Channel {
    if (this.#channel.inbound) this.#channel.runtime.usesInboundPeers = true;
    return this.#channel;
  }

  static channelOf(peer: unknown, runtime: Runtime, what: string): Channel {
    if (peer instanceof PeerHandle && peer.#channel.runtime === runtime) return peer.#use();
    throw invalid(what, 'a Peer of this node, or "host:port"', peer);
  }
}
