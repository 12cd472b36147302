import { Heap, type HeapItem } from "#core";
import type { RecordedLife } from "./catalog.js";

/** A line of a replayed log. */
export interface Line {
  readonly life: RecordedLife;
  /** On the clock of its process. */
  readonly time: number;
  /** As pino wrote it, unless it is from the console. */
  readonly text: string;
  readonly isConsole: boolean;
}

/** A time on the clock of the whole replay, in one life. `order` breaks a tie between two lives. */
export type Moment = Readonly<Pick<HeapItem, "key" | "order">>;

/** More lines than a replay can have, so that the order of two lives outweighs that of any two lines. */
const LIFE_WEIGHT = 2 ** 36;

/** Puts the lines of several processes in the order of time. A turn runs as a whole, so it holds the lines of a few turns. */
export class MergedOutput {
  private readonly held = new Heap<HeapItem & { readonly line: Line }>();
  private count = 0;

  constructor(private readonly print: (line: Line) => void) {}

  add(line: Line, { key, order }: Moment): void {
    this.held.add({ key, order: order * LIFE_WEIGHT + this.count++, heapIndex: -1, line });
  }

  /** Prints those that come before any line from these moments on. */
  release(next: Moment | undefined, other?: Moment): void {
    const { held } = this;
    for (let first; (first = held.first) !== undefined && precedes(first, next) && precedes(first, other);) {
      held.remove(first);
      this.print(first.line);
    }
  }
}

function precedes(line: HeapItem, moment: Moment | undefined): boolean {
  return moment === undefined || (line.key - moment.key || line.order - (moment.order + 1) * LIFE_WEIGHT) < 0;
}
