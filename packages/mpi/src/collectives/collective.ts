import type { Packed } from "#core/public";
import type { Group } from "../matching/group.js";
import type { Context, Progress } from "../matching/progress.js";
import { Receive } from "../matching/receive.js";
import { lossError } from "../transport/link.js";

/** One rank's part in one collective: all that an algorithm needs. Its ranks are those of the communicator. */
export class Collective {
  readonly rank: number;
  readonly size: number;

  constructor(
    private readonly progress: Progress,
    private readonly context: Context,
    private readonly group: Group,
    readonly number: number,
    private readonly signature: string,
  ) {
    this.rank = group.rank;
    this.size = group.size;
  }

  /** The rank that is this far on, round the ring. */
  shifted(distance: number): number {
    return (this.rank + distance + this.size) % this.size;
  }

  /** The ranks from `first` to before `end`, but for this one. */
  others(first = 0, end = this.size): number[] {
    const ranks = [];
    for (let rank = first; rank < end; rank++) if (rank !== this.rank) ranks.push(rank);
    return ranks;
  }

  /** Returns nothing to wait for if the message is small. */
  send(rank: number, { shape, bytes }: Packed, sizeBytes = bytes.length): Promise<void> | undefined {
    const { progress, signature, context } = this;
    const { links } = progress;
    const to = this.group.inWorld(rank);
    const [from, source, tag] = [links.rank, this.rank, this.number];
    const envelope = { signature, tag, bytes, shape, from, source, context: context.name, first: false };
    const label = (): string => `rank ${from}'s ${signature}, sending to rank ${to}`;
    const sent = links.send(to, { envelope, sizeBytes, label });
    if (sent === undefined) return undefined;
    // The receiver may be sending too, in another collective.
    progress.want(1);
    return sent.finally(() => progress.want(-1));
  }

  recv(rank: number): Promise<Packed> {
    const { collectives } = this.context;
    const receive = new Receive(this.group.inWorld(rank), this.number, true, this);
    if (!collectives.matcher.post(receive)) return receive.promise;
    const link = this.progress.links.to(receive.from);
    if (link.loss !== undefined || collectives.hasFailed(this.number)) {
      collectives.matcher.fail(receive, link.loss && lossError(receive.describe(), link.loss));
    } else {
      link.watch();
      this.progress.remindLater(receive);
    }
    return receive.promise;
  }

  sendrecv(to: number, packed: Packed, from: number, sizeBytes?: number): Promise<Packed> {
    const received = this.recv(from);
    const sent = this.send(to, packed, sizeBytes);
    return sent === undefined ? received : Promise.all([received, sent]).then(([block]) => block);
  }

  /** Starts every send and every receive, and resolves to what came, in the order of `sources`. */
  async atOnce(
    targets: readonly number[],
    blockFor: (rank: number) => Packed,
    sources: readonly number[],
  ): Promise<Packed[]> {
    const received = Promise.all(sources.map((rank) => this.recv(rank)));
    const sent = targets.flatMap((rank) => this.send(rank, blockFor(rank)) ?? []);
    return (await Promise.all([received, ...sent]))[0];
  }

  describeReceive({ from }: Receive): string {
    return `rank ${this.progress.links.rank}'s ${this.signature}, receiving from rank ${from}`;
  }
}
