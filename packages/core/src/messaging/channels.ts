import type { Peer } from "../api/node.js";
import { formatAddress, parseAddress } from "../base/address.js";
import { invalid } from "../base/arguments.js";
import { List } from "../base/list.js";
import { SmallMap } from "../base/small-map.js";
import { Deadline } from "../waiting/clock.js";
import type { Waits } from "../waiting/waits.js";
import { type Arrival, Channel, type ChannelOwner, type LocalProcess } from "./channel.js";
import type { Connection, Transport } from "./connection.js";
import type { Stage } from "./envelope.js";
import type { Inbox } from "./inbox.js";
import { PeerHandle } from "./peer.js";

/** All the connections of a process, and the pool behind address strings. It passes what they receive to the inbox. */
export class Channels implements ChannelOwner {
  usesInboundPeers = false;
  private readonly all = new List<Channel>();
  private pool: SmallMap<string, Channel> | undefined = undefined;
  private inbound = 0;
  /** Set while an ended process waits for its outboxes. */
  private onProgress: (() => void) | undefined = undefined;

  constructor(
    readonly local: LocalProcess,
    private readonly transport: Transport,
    private readonly inbox: Inbox,
  ) {}

  get full(): boolean {
    return this.inbound >= this.local.limits.maxConnections;
  }

  /** Whether it knows nothing that a new one would not. */
  get idle(): boolean {
    return this.all.size === 0 && !this.usesInboundPeers;
  }

  accept(connection: Connection): Channel {
    const channel = new Channel(this, this.local, formatAddress(connection.remote.host, connection.remote.port), true);
    channel.opened(connection);
    channel.cell = this.all.push(channel);
    this.inbound++;
    return channel;
  }

  dial(address: string): Channel {
    const channel = new Channel(this, this.local, address, false);
    channel.dialing = this.transport.dial(parseAddress(address), channel);
    channel.cell = this.all.push(channel);
    return channel;
  }

  /** @param what Names the argument in the error. */
  resolve(to: Peer | string, what: string): Channel {
    if (typeof to !== "string") return this.channelOf(to, what);
    let channel = this.pool?.get(to);
    if (channel === undefined) (this.pool ??= new SmallMap<string, Channel>()).set(to, (channel = this.dial(to)));
    return channel;
  }

  channelOf(peer: Peer, what: string): Channel {
    const channel = PeerHandle.targetOf(peer);
    if (!(channel instanceof Channel) || channel.owner !== this) {
      throw invalid(what, 'a Peer of this node, or "host:port"', peer);
    }
    channel.noteUse();
    return channel;
  }

  /** Closes everything. Returns a promise if an outbox is still waiting for credit, or for its connection. */
  closeAll(waits: Waits): Promise<void> | undefined {
    for (const channel of this.all.toArray()) channel.close();
    this.pool = undefined;
    if (this.all.size === 0) return undefined;

    const { clock } = waits;
    const patience = new Deadline({ expire: () => this.giveUpFlushing() }, true);
    return new Promise((resolve) => {
      this.onProgress = () => {
        if (this.all.size > 0) return clock.set(patience, clock.now() + this.local.limits.silence);
        waits.wakeups++;
        resolve();
      };
      this.onProgress();
    });
  }

  /** The role has thrown. Closes everything after what has been written, and drops what has not. */
  closeNow(): void {
    for (const channel of this.all.toArray()) {
      channel.dropOutgoing();
      channel.close(true);
    }
  }

  abortAll(): void {
    for (const channel of this.all.toArray()) channel.abort();
  }

  private giveUpFlushing(): void {
    for (const { unsent, address, obstacle } of this.all.toArray()) {
      this.local.log.warn(`ended with ${unsent} messages for ${address} unsent: ${obstacle}`);
    }
    this.abortAll();
  }

  // What its channels report.

  arrived(message: Arrival, stage: Stage): void {
    this.inbox.add(message, stage);
  }

  withdrawn(channel: Channel, id: number): void {
    this.inbox.withdraw(channel, id);
  }

  cancelled(channel: Channel, id: number): void {
    this.inbox.cancel(channel, id);
  }

  rejected(channel: Channel): void {
    this.inbox.discardFrom(channel);
  }

  /** The next use of its address dials again. */
  retired(channel: Channel): void {
    if (this.pool?.get(channel.address) === channel) this.pool.delete(channel.address);
  }

  flushed(): void {
    this.onProgress?.();
  }

  closed(channel: Channel): void {
    this.inbox.closed(channel);
  }

  released(channel: Channel): void {
    if (channel.cell !== undefined) {
      this.all.remove(channel.cell);
      channel.cell = undefined;
      if (channel.inbound) this.inbound--;
    }
    this.onProgress?.();
  }

  inboundPeerUsed(): void {
    this.usesInboundPeers = true;
  }
}
