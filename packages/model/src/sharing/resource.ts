import type { Group } from "./groups.js";
import type { Filling } from "./solver.js";

/** One simulation's state of a link, or of a host's cores. */
export class Resource {
  /** Bytes or flops per second. */
  capacity: number;
  readonly fatpipe: boolean;
  /** Seconds. */
  latency: number;
  on = true;
  /** For a trace. */
  kind: "link" | "cpu" = "link";
  name = "";

  group: Group | undefined = undefined;
  groupSlot = 0;
  flowCount = 0;
  /** Its place among the uses of the last path that was made over it. */
  pathSlot = 0;

  // The sum of its flows' slopes (weight / penalty), with the bits that rounding dropped: penalties differ by many
  // orders of magnitude, and a busy link is never empty for the sum to start afresh.
  private slope = 0;
  private slopeError = 0;

  /** The solver's working state. Most resources never meet the solver. */
  filling: Filling | undefined = undefined;

  constructor(capacity: number, fatpipe: boolean, latency = 0) {
    this.capacity = capacity;
    this.fatpipe = fatpipe;
    this.latency = latency;
  }

  /**
   * The level at which it fills if none of its flows is held back elsewhere. A FATPIPE remembers its steepest flow
   * until it is cleared, so there this may be too low.
   */
  get fillLevel(): number {
    return this.capacity / (this.slope + this.slopeError);
  }

  addFlow(slope: number): void {
    this.flowCount++;
    if (this.fatpipe) this.slope = Math.max(this.slope, slope);
    else this.accumulate(slope);
  }

  removeFlow(slope: number): void {
    if (--this.flowCount === 0) this.clear();
    else if (!this.fatpipe) this.accumulate(-slope);
  }

  clear(): void {
    this.group = undefined;
    this.flowCount = 0;
    this.slope = 0;
    this.slopeError = 0;
  }

  private accumulate(term: number): void {
    const sum = this.slope + term;
    const kept = sum - this.slope;
    this.slopeError += this.slope - (sum - kept) + (term - kept);
    this.slope = sum;
  }
}
