/** The ranks of a communicator, and what they are in the whole world. */
export class Group {
  /** @param members Left out for the whole world, of which a simulation has as many copies as ranks. */
  constructor(
    readonly rank: number,
    readonly size: number,
    private readonly members?: readonly number[],
  ) {}

  inWorld(rank: number): number {
    return this.members === undefined ? rank : (this.members[rank] as number);
  }

  has(worldRank: number): boolean {
    return this.members?.includes(worldRank) ?? true;
  }

  /** The world's ranks of the others, from the next one on. */
  others(most = Infinity): number[] {
    const length = Math.min(most, this.size - 1);
    return Array.from({ length }, (_, index) => this.inWorld((this.rank + 1 + index) % this.size));
  }
}
