import { append, type Chained, itemsOf, unlink } from "../base/chain.js";
import { misspelling } from "../base/option-names.js";
import { Aborts } from "./aborts.js";
import { Clock, type TimeSource } from "./clock.js";

const OPTIONS = ["timeout", "signal", "simulatedBytes", "from", "filter", "once", "label"];
const SERVE_OPTIONS = ["timeout", "signal", "until", "duration", "concurrency", "label"];

/** What a process is waiting for. */
export interface WaitReport {
  readonly call: string;
  readonly since: number;
  readonly obstacle: string | undefined;
}

/** A wait, as its process sees it. */
export interface Pending extends Chained<Pending> {
  describe(): string;
  report(): WaitReport;
  /** Its process has ended. It leaves, and its promise never settles. */
  orphan(): void;
}

/** What a trace hears of a process's waits. */
export interface WaitTracer {
  waitsChanged(newest: Pending | undefined): void;
  timedOut(call: string): void;
  computing(change: 1 | -1): void;
}

/** The calls of one process that are waiting, oldest first, and what they share. */
export class Waits {
  size = 0;
  /** Rises whenever the application is given something to do. */
  wakeups = 0;
  /** Whether the process has ended. From then on no call settles, just as nothing runs after an exit. */
  ended = false;
  /** Hears that a call has ended. */
  listener: { callEnded(): void } | undefined = undefined;
  private first: Pending | undefined = undefined;
  // Made on first use: a simulation may hold a million processes that need neither.
  private madeClock: Clock | undefined = undefined;
  private madeAborts: Aborts | undefined = undefined;

  constructor(
    readonly time: TimeSource,
    readonly maxPending: number,
    readonly tracer: WaitTracer | undefined,
    private readonly process: { warnOnce(text: string): void },
  ) {}

  get clock(): Clock {
    return (this.madeClock ??= new Clock(this.time));
  }

  get newest(): Pending | undefined {
    return this.first?.previous;
  }

  get aborts(): Aborts {
    return (this.madeAborts ??= new Aborts());
  }

  /** Warns of each option whose name is nearly that of a real one. */
  checkNames(options: object, verb: string): void {
    const known = verb === "serve" ? SERVE_OPTIONS : OPTIONS;
    for (const name in options) {
      const text = misspelling(`${verb}()`, name, known);
      if (text !== undefined) this.process.warnOnce(text);
    }
  }

  add(wait: Pending): void {
    this.first = append(this.first, wait);
    this.size++;
    this.tracer?.waitsChanged(wait);
  }

  remove(wait: Pending): void {
    this.first = unlink(this.first, wait);
    // A Comm may be kept for long, and must not keep every later wait.
    wait.next = undefined;
    this.size--;
    if (!this.ended) this.tracer?.waitsChanged(this.first?.previous);
  }

  reports(): WaitReport[] {
    return itemsOf(this.first).map((wait) => wait.report());
  }

  end(): void {
    this.ended = true;
    while (this.first !== undefined) this.first.orphan();
  }

  stopClock(): void {
    this.madeClock?.stop();
    this.madeClock = undefined;
  }
}
