import type { ActionRecord, EventRecord, LineRecord, ReadingRecord } from "../format/decoder.js";
import type { End, RecordingReader } from "../format/reader.js";
import { type Note, Source } from "../format/records.js";

/** How far it looks ahead among the records between two actions. */
const MAX_AHEAD = 2 ** 14;
const SOURCES = Object.keys(Source).length;

/** A record that the process need not ask for, and may ask for more often than it did. */
type Optional = ReadingRecord | LineRecord | Extract<Note, { n: "value" | "failure" }>;
export type Step = EventRecord | ActionRecord | End;

/**
 * What a replayed process has yet to do. Events and actions come in a fixed order. The readings and log lines between two
 * of them are a window, in which each clock has a cursor of its own, so that one more or less disturbs no other.
 */
export class Script {
  /** What follows the window. Undefined if that is too long to hold at once. */
  private following: Step | undefined = undefined;
  private window: (Optional | undefined)[] = [];
  private readonly cursors = new Array<number>(SOURCES).fill(0);
  private lineCursor = 0;
  /** The index after the last record that has been taken. */
  private reached = 0;
  /** How many lines of the recorded log it has passed over. */
  missedLines = 0;

  /** @param learn Is given each variable of the environment, before the code that reads it runs. */
  constructor(
    private readonly reader: RecordingReader,
    private readonly learn: (note: Extract<Note, { n: "env" | "env-names" }>) => void,
  ) {
    this.fill();
  }

  /** Whether it has given out the last record of a turn whose rest was never written. */
  get isCutOff(): boolean {
    return this.following?.kind === "end" && !this.following.isWhole && this.reached === this.window.length;
  }

  /** The failure that the recorded process had before its next action, if it had one that has not been taken. */
  get failure(): string | undefined {
    for (const record of this.window)
      if (record !== undefined && "n" in record && record.n === "failure") return record.message;
    return undefined;
  }

  peek(): Step {
    while (this.following === undefined) this.slide(this.window.length);
    return this.following;
  }

  /** Goes past the record that `peek` gives. */
  advance(): void {
    if (this.peek().kind === "end") return;
    this.following = undefined;
    this.slide(this.window.length);
  }

  /** Undefined if the window has no more of that source. */
  reading(source: Source): number | undefined {
    const index = this.findReading(source);
    const record = this.window[index] as ReadingRecord | undefined;
    this.cursors[source] = record === undefined ? index : index + 1;
    if (record !== undefined) this.took(index);
    return record?.value;
  }

  /** Whether a reading of that source with another value is still to come. */
  changesFrom(source: Source, value: number): boolean {
    const { window } = this;
    for (let index = this.cursors[source] as number; index < window.length; index++) {
      if (isReading(window[index], source) && (window[index] as ReadingRecord).value !== value) return true;
    }
    return false;
  }

  /** Makes the last reading of that source the next one again. */
  unread(source: Source): void {
    let index = (this.cursors[source] as number) - 1;
    while (index >= this.lineCursor && !isReading(this.window[index], source)) index--;
    if (index >= this.lineCursor) this.cursors[source] = index;
  }

  /** The time of the recorded call with this key. The application's clocks go on from there. */
  line(key: number): number | undefined {
    const { window } = this;
    for (let index = this.lineCursor; index < window.length; index++) {
      const record = window[index];
      if (!isLine(record) || record.key !== key) continue;
      window[index] = undefined;
      this.cursors.fill((this.lineCursor = index + 1), 0, Source.Wall + 1);
      this.took(index);
      return record.time;
    }
    return undefined;
  }

  /** The best guess for a line that has been reworded or added. */
  get nextLineTime(): number | undefined {
    for (let index = this.lineCursor; index < this.window.length; index++) {
      const record = this.window[index];
      if (isLine(record)) return record.time;
    }
    return undefined;
  }

  take(kind: "value" | "failure", name?: string): Note | undefined {
    const index = this.window.findIndex(
      (record) =>
        record !== undefined && "n" in record && record.n === kind && (record.n !== "value" || record.name === name),
    );
    const note = this.window[index] as Note | undefined;
    if (note === undefined) return undefined;
    this.window[index] = undefined;
    this.took(index);
    return note;
  }

  private findReading(source: Source): number {
    let index = this.cursors[source] as number;
    while (index < this.window.length && !isReading(this.window[index], source)) index++;
    return index;
  }

  private took(index: number): void {
    this.reached = Math.max(this.reached, index + 1);
    if (this.following === undefined && index >= 0.75 * MAX_AHEAD) this.slide(MAX_AHEAD / 2);
  }

  /** Forgets the first records of the window, and reads on. */
  private slide(count: number): void {
    const { window, cursors } = this;
    for (let index = 0; index < count; index++) {
      const record = window[index];
      if (isLine(record) && record.isPrinted) this.missedLines++;
    }
    this.window = count === window.length ? [] : window.slice(count);
    for (let source = 0; source < SOURCES; source++) cursors[source] = Math.max(0, (cursors[source] as number) - count);
    this.lineCursor = Math.max(0, this.lineCursor - count);
    this.reached = Math.max(0, this.reached - count);
    this.fill();
  }

  private fill(): void {
    while (this.following === undefined && this.window.length < MAX_AHEAD) {
      const entry = this.reader.next();
      if (entry.kind === "reading" || entry.kind === "line") this.window.push(entry);
      else if (entry.kind !== "note") this.following = entry;
      else if (entry.note.n === "value" || entry.note.n === "failure") this.window.push(entry.note);
      else this.learn(entry.note);
    }
  }
}

function isReading(record: Optional | undefined, source: Source): boolean {
  return (record as Partial<ReadingRecord> | undefined)?.source === source;
}

function isLine(record: Optional | undefined): record is LineRecord {
  return (record as Partial<LineRecord> | undefined)?.kind === "line";
}
