import { type DeploymentEntry, Heap, type HeapItem } from "#core";
import type { Printer } from "../printer.js";
import { type Merger, parseRecord } from "./merger.js";
import { RECORD_MARK, TIME_MARK } from "./protocol.js";

/** The longest that a child which is busy, and so does not tell the time, holds up the lines of the others. */
const MAX_HOLD_SECONDS = 1;
const POLL_MS = 100;
/** More lines than a run can have, so that the order of two children outweighs that of any two lines. */
const CHILD_WEIGHT = 2 ** 36;

interface Source {
  readonly place: number;
  /** None of its lines is still to come from before this time. */
  time: number;
}

/** Merges strictly by time, as a replay does. A line waits until every child has passed it. */
export class TimedMerger implements Merger {
  readonly #sources: Map<DeploymentEntry, Source>;
  readonly #held = new Heap<HeapItem & { readonly print: () => void }>();
  #count = 0;

  constructor(
    private readonly printer: Printer,
    deployment: readonly DeploymentEntry[],
    private readonly now: () => number,
  ) {
    this.#sources = new Map(deployment.map((entry, place) => [entry, { place, time: 0 }]));
    setInterval(() => {
      // The pipes are read first: it may be the launcher that was held up.
      const limit = now() - MAX_HOLD_SECONDS;
      setImmediate(() => this.#release(limit));
    }, POLL_MS).unref();
  }

  add(from: DeploymentEntry, line: string): void {
    const source = this.#sources.get(from) as Source;
    const hold = (time: number, print: () => void): void => {
      source.time = Math.max(source.time, time);
      this.#held.add({ key: source.time, order: source.place * CHILD_WEIGHT + this.#count++, heapIndex: -1, print });
    };
    const [, time, text] = new RegExp(`^${TIME_MARK}([\\d.e-]+)(?: (.*))?$`, "s").exec(line) ?? [];
    const record = line.startsWith(RECORD_MARK) ? parseRecord(line.slice(1)) : undefined;
    if (record) hold(Number(record.t) || 0, () => this.printer.record(record));
    else if (time === undefined) hold(0, () => this.printer.consoleLine(line, this.now(), from));
    else if (text !== undefined) hold(Number(time), () => this.printer.consoleLine(text, Number(time), from));
    else source.time = Math.max(source.time, Number(time));
    this.#release(0);
  }

  leave(from: DeploymentEntry): void {
    (this.#sources.get(from) as Source).time = Infinity;
    this.#release(0);
  }

  flush(): void {
    this.#release(Infinity);
  }

  #release(atLeast: number): void {
    let limit = Infinity;
    for (const [{ startTime = 0 }, { time }] of this.#sources)
      limit = Math.min(limit, Math.max(time, this.now() > 0 ? startTime : 0));
    for (let first; (first = this.#held.first) !== undefined && first.key < Math.max(limit, atLeast);) {
      this.#held.remove(first);
      first.print();
    }
  }
}
