import { type Header, Source } from "../format/records.js";
import type { CallExtents } from "./log-arguments.js";
import type { Script } from "./script.js";
import { captureSite, type Site } from "./site.js";

/** No log line reads a clock more often. */
const MAX_RECENT = 32;
/** The stand-in's own frames, and room for a few functions between a log line and the clock. */
const READING_FRAMES = 10;

interface Reading {
  readonly value: number;
  readonly time: number;
  readonly step: number;
}

/** The clocks of a replayed process. They give what was recorded, and where nothing was, the latest time that is known. */
export class ReplayedClocks {
  /** On the clock of `node.now()`. */
  time = 0;
  private lineTime = 0;
  /** Counts the events and actions. */
  private step = 0;
  /** For each of the application's clocks. */
  private readonly last: Reading[];
  /** The readings since the last log line that later code would miss, if they turn out to be a new line's. */
  private readonly recent: { readonly source: Source; readonly stack: Site }[] = [];

  /** @param epoch The wall clock when `node.now()` read 0. */
  constructor(
    private readonly script: Script,
    private readonly calls: CallExtents,
    { machine }: Header,
    epoch: number,
  ) {
    this.last = [0, epoch - machine.timeOrigin, epoch].map((value) => ({ value, time: 0, step: -1 }));
  }

  /** An event or an action has come, and no reading before it can be given back. */
  pass(time = this.time): void {
    this.time = Math.max(this.time, time);
    this.step++;
    if (this.recent.length > 0) this.recent.length = 0;
  }

  /** Undefined if the recording has no such reading here. */
  readonly read = (source: Source): number | undefined => {
    const value = this.script.reading(source);
    if (value === undefined) return undefined;
    if (source === Source.Runtime || source === Source.Node) this.time = Math.max(this.time, value);
    if (source > Source.Wall) return value;
    this.last[source] = { value, time: this.time, step: this.step };
    const isContested = this.recent.length > 0 || this.script.changesFrom(source, value);
    if (isContested && this.recent.push({ source, stack: captureSite(this.read, READING_FRAMES) }) > MAX_RECENT)
      this.recent.shift();
    return value;
  };

  estimate(source: Source): number {
    if (source === Source.Runtime) return this.time;
    if (source > Source.Wall) return source === Source.Room || source === Source.Ours ? 1 : 0;
    const { value, time, step } = this.last[source] as Reading;
    // If new code has taken the one reading of this step, the old code still gets it.
    if (step === this.step) return value;
    if (source === Source.Node) return this.time;
    const now = value + (this.time - time) * 1000;
    return source === Source.Wall ? Math.floor(now) : now;
  }

  line(key: number): number {
    const recorded = this.script.line(key);
    if (recorded === undefined && this.recent.length > 0) this.giveBack(new Error());
    this.recent.length = 0;
    this.time = Math.max(this.time, recorded ?? 0);
    return (this.lineTime = recorded ?? Math.max(this.lineTime, this.script.nextLineTime ?? this.time));
  }

  private giveBack(logCall: Error): void {
    for (const { source, stack } of this.recent.reverse()) {
      if (!this.calls.isInArguments(stack, logCall)) return;
      this.script.unread(source);
    }
  }
}
