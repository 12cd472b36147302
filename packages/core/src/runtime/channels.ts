import type { Connection } from "../backend.js";
import { List } from "../list.js";
import type { Peer } from "../node.js";
import { SmallMap } from "../small-map.js";
import { Channel } from "./channel.js";
import { deadline } from "./clock.js";
import { PeerHandle } from "./peer.js";
import type { Runtime } from "./runtime.js";

/** All the connections of a process, and the pool behind address strings. */
export class Channels {
  readonly #all = new List<Channel>();
  #pool: SmallMap<string, Channel> | undefined = undefined;
  #inbound = 0;
  /** Set while an ended process waits for its outboxes. */
  #onProgress: (() => void) | undefined = undefined;

  constructor(private readonly runtime: Runtime) {}

  get full(): boolean {
    return this.#inbound >= this.runtime.limits.maxConnections;
  }

  accept(connection: Connection): Channel {
    const channel = Channel.accept(this.runtime, connection);
    channel.cell = this.#all.push(channel);
    this.#inbound++;
    return channel;
  }

  dial(address: string): Channel {
    const channel = Channel.dial(this.runtime, address);
    channel.cell = this.#all.push(channel);
    return channel;
  }

  resolve(to: Peer | string, what: string): Channel {
    if (typeof to !== "string") return PeerHandle.channelOf(to, this.runtime, what);
    let channel = this.#pool?.get(to);
    if (!channel) (this.#pool ??= new SmallMap<string, Channel>()).set(to, (channel = this.dial(to)));
    return channel;
  }

  /** The next use of its address dials again. */
  retire(channel: Channel): void {
    if (this.#pool?.get(channel.address) === channel) this.#pool.delete(channel.address);
  }

  /** A closed channel counts until its messages are read, or reconnecting would be a way round the queue limit. */
  release(channel: Channel): void {
    if (channel.connection || channel.dialing || channel.intake.unread > 0) return;
    if (channel.cell) {
      this.#all.remove(channel.cell);
      channel.cell = undefined;
      if (channel.inbound) this.#inbound--;
    }
    this.progressed();
  }

  progressed(): void {
    this.#onProgress?.();
  }

  /** Closes everything. Returns a promise if an outbox is still waiting for credit, or for its connection. */
  closeAll(): Promise<void> | undefined {
    for (const channel of this.#all.toArray()) channel.close();
    if (this.#all.size === 0) return undefined;

    const { runtime } = this;
    const expire = (): void => {
      for (const { outbox, address } of this.#all.toArray()) {
        runtime.log.warn(`ended with ${outbox.waiting} messages for ${address} unsent: ${outbox.obstacle()}`);
      }
      this.abortAll();
    };
    const patience = { ...deadline(expire), safetyNet: true };
    return new Promise((resolve) => {
      this.#onProgress = () => {
        if (this.#all.size > 0) return runtime.clock.set(patience, runtime.backend.now() + runtime.limits.silence);
        runtime.wakeups++;
        resolve();
      };
      this.#onProgress();
    });
  }

  /** Closes everything after what has been written, and drops what has not. */
  closeNow(): void {
    for (const channel of this.#all.toArray()) {
      channel.outbox.closed();
      channel.close();
    }
  }

  abortAll(): void {
    for (const channel of this.#all.toArray()) channel.abort();
  }
}
