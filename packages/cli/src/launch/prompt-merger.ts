import type { Identity, Printer } from "../printer.js";
import { type Merger, parseRecord } from "./merger.js";
import { RECORD_MARK } from "./protocol.js";

/**
 * Holds no line back. Pipes that are ready together are read in no useful order, so the lines of one turn of the event
 * loop are sorted by time: a reply is then not printed before its request.
 */
export class PromptMerger implements Merger {
  readonly #printer: Printer;
  readonly #now: () => number;
  readonly #latest = new Map<Identity, number>();
  #batch: { readonly t: number; readonly print: () => void }[] = [];

  constructor(printer: Printer, now: () => number) {
    this.#printer = printer;
    this.#now = now;
  }

  add(from: Identity, line: string): void {
    const mark = line.indexOf(RECORD_MARK);
    const record = mark < 0 ? undefined : parseRecord(line.slice(mark + 1));
    const text = record ? line.slice(0, mark) : line;
    if (!record || text !== "") this.#queue(from, 0, () => this.#printer.consoleLine(text, this.#now(), from));
    if (record) this.#queue(from, Number(record.t) || 0, () => this.#printer.record(record));
  }

  flush(): void {
    const batch = this.#batch.sort((a, b) => a.t - b.t);
    this.#batch = [];
    for (const { print } of batch) print();
  }

  #queue(from: Identity, time: number, print: () => void): void {
    // Never before the same process's previous line.
    const t = Math.max(time, this.#latest.get(from) ?? 0);
    this.#latest.set(from, t);
    if (this.#batch.push({ t, print }) === 1) setImmediate(() => this.flush());
  }
}
