import { GrasError, Heap, LogSink, type ProcessFact } from "#core";
import { realImmediate, realNanoseconds, replaceGlobals, restoreGlobals } from "#sim";
import { type Track, TraceWriter } from "#trace/writer";
import { watchConsole } from "../boundary/console.js";
import type { Stream } from "../boundary/log.js";
import { trimStacks } from "../boundary/turn.js";
import type { RecordedLife } from "./catalog.js";
import type { ConsoleOwner } from "./console.js";
import { endingOf, type ReplayedProcess } from "./ending.js";
import { Life, type Stage } from "./life.js";
import { CallExtents } from "./log-arguments.js";
import { BorrowedMachine } from "./machine.js";
import { Namesakes } from "./namesakes.js";
import { type Line, MergedOutput } from "./output.js";

/** How long it keeps the event loop to itself, so that Ctrl-C and test timeouts still work. */
const SLICE_NANOSECONDS = 20_000_000n;
const TURNS_PER_CLOCK_READING = 64;

export interface ReplaySettings {
  readonly app: Stage["app"];
  /** In the order in which they began. */
  readonly lives: readonly RecordedLife[];
  /** Seconds from the start of the first life. */
  readonly until: number;
  /** The default is the level that each process had. */
  readonly logLevel: string | undefined;
  readonly trace: string | undefined;
  /** With none, the processes print on the real console. */
  readonly console?: ConsoleOwner;
  /** Puts what a process threw into words. */
  readonly explain: (thrown: unknown) => string;
  /** What it throws ends the replay. */
  print(line: Line): void;
  /** Something that a reader of the log should know, such as that a process was killed. */
  note(text: string): void;
}

/**
 * Replays lives side by side, in the order of their clocks. None needs another: each has its own file.
 *
 * As in the simulator's kernel, each slice of turns has an immediate of its own, so no other code runs in the middle.
 */
export class Replay implements Stage {
  readonly app: Stage["app"];
  readonly logLevel: string | undefined;
  readonly calls = new CallExtents();
  readonly console: Stage["console"];
  readonly trace: Stage["trace"];
  /** How many lines of the recorded log have not come again. */
  missedLines = 0;
  private readonly waiting = new Heap<Life>();
  private readonly output: MergedOutput;
  private readonly machine = new BorrowedMachine();
  private readonly namesakes = new Namesakes((text) => this.settings.note(text));
  private readonly writer: TraceWriter | undefined;
  private readonly tracks = new Map<string, Track>();
  private readonly processes: ReplayedProcess[] = [];
  private current: Life | undefined = undefined;
  private error: { readonly thrown: unknown } | undefined = undefined;
  private readonly failures: { readonly life: Life; readonly time: number; readonly error: GrasError }[] = [];
  /** When the last role that is no daemon's returned, by the epoch that the processes of one `gras run` share. */
  private readonly lastReturns = new Map<number, number>();

  /** Throws for a level or a trace that will not do. */
  constructor(private readonly settings: ReplaySettings) {
    const { app, lives, logLevel, trace } = settings;
    this.app = app;
    this.console = settings.console;
    this.logLevel = logLevel && new LogSink(() => undefined, logLevel).level;
    this.output = new MergedOutput((line) => this.passOn(line));
    this.writer = trace === undefined ? undefined : new TraceWriter(trace, { mode: "real" });
    this.trace = this.writer && ((life, fact) => this.record(life, fact));
    const epoch = (lives.find(({ start }) => start !== undefined) ?? lives[0])?.epoch ?? 0;
    for (const [order, life] of lives.entries())
      this.waiting.add(new Life(life, order, (life.epoch - epoch) / 1000, this));
  }

  /** Rejects at the first difference or fault in a file, and otherwise at the end with the first failure of a process. */
  async run(): Promise<ReplayedProcess[]> {
    const restoreStacks = trimStacks();
    while (this.next !== undefined) await this.playSlice();
    restoreStacks();
    for (const life of this.waiting.items) if (life.hasBegun) this.end(life, true);
    this.output.release(undefined);
    const traceFailure = this.writer?.close();
    if (this.error !== undefined) throw this.error.thrown;
    const [failure] = this.failures.filter((each) => this.counts(each)).sort((a, b) => a.time - b.time);
    if (failure ?? traceFailure) throw (failure?.error ?? traceFailure) as GrasError;
    return this.processes;
  }

  /** Takes a write to the console. Returns false if it is no process's. */
  written(chunk: Buffer, stream: Stream): boolean {
    const life = this.current?.player.globals.inside === true ? this.current : undefined;
    life?.written(chunk, stream);
    return life !== undefined;
  }

  print(life: Life, time: number, text: string, isConsole: boolean): void {
    const moment = { key: life.offset + time, order: life.order };
    if (moment.key > this.settings.until) return;
    this.output.add({ life: life.recorded, time, text, isConsole }, moment);
    // At once if it can, for a debugger that stops on the next line.
    this.output.release(this.waiting.first, moment);
  }

  private get next(): Life | undefined {
    const { first } = this.waiting;
    return this.error === undefined && first !== undefined && first.key <= this.settings.until ? first : undefined;
  }

  /** A process may be in the middle of a log call, and must not be the one to fail. */
  private passOn(line: Line): void {
    try {
      this.settings.print(line);
    } catch (thrown) {
      this.error ??= { thrown };
    }
  }

  private playSlice(): Promise<void> {
    let restoreConsole: (() => void) | undefined;
    realImmediate(() => {
      if (this.console === undefined) restoreConsole = watchConsole();
      const end = realNanoseconds() + SLICE_NANOSECONDS;
      for (let life, count = 1; (life = this.next) !== undefined; count++) {
        if (!this.beginTurn(life, count === 1)) return;
        life.playTurn();
        this.endTurn(life);
        if (count % TURNS_PER_CLOCK_READING === 0 && realNanoseconds() > end) return;
      }
    });
    return new Promise((resolve) => {
      realImmediate(() => {
        if (this.current !== undefined) this.endTurn(this.current);
        restoreGlobals();
        restoreConsole?.();
        this.machine.restore();
        resolve();
      });
    });
  }

  private beginTurn(life: Life, isFirstOfSlice: boolean): boolean {
    this.waiting.remove(life);
    try {
      if (!life.hasBegun) this.namesakes.begin(life.recorded);
      const { globals } = life.player;
      if (isFirstOfSlice) replaceGlobals(globals);
      this.machine.use(globals);
      this.current = life;
      return true;
    } catch (thrown) {
      this.error = { thrown };
      return false;
    }
  }

  private endTurn(life: Life): void {
    this.current = undefined;
    this.machine.leave();
    try {
      if (life.endTurn()) this.waiting.add(life);
      else this.end(life, false);
      this.output.release(this.waiting.first);
    } catch (thrown) {
      this.error ??= { thrown };
    }
  }

  private end(life: Life, isInterrupted: boolean): void {
    const { process, notes, error, failure } = endingOf(life, isInterrupted, this.settings.explain);
    life.close(!isInterrupted && error === undefined && process.state === "running");
    this.namesakes.end(life.recorded);
    this.processes.push(process);
    this.missedLines += life.player.script.missedLines;
    this.error ??= error;
    if (!isDaemon(life)) {
      const [{ epoch }, time] = [life.recorded, life.offset + (life.player.returnedAt ?? life.player.clocks.time)];
      this.lastReturns.set(epoch, Math.max(this.lastReturns.get(epoch) ?? time, time));
    }
    if (failure) this.failures.push({ life, time: life.offset + (life.player.failure?.time ?? 0), error: failure });
    for (const note of notes) this.settings.note(note);
  }

  /** As under `gras run`: that the others have finished and gone is no fault of a daemon's. */
  private counts({ life, time, error: { cause } }: (typeof this.failures)[number]): boolean {
    const lostPeer = cause instanceof GrasError && cause.code === "CONNECTION_LOST";
    return !isDaemon(life) || !lostPeer || time < (this.lastReturns.get(life.recorded.epoch) ?? Infinity);
  }

  private record({ recorded, offset, player }: Life, fact: ProcessFact): void {
    const name = this.namesakes.labelOf(recorded);
    const writer = this.writer as TraceWriter;
    const track = this.tracks.get(name) ?? writer.process(name);
    this.tracks.set(name, track);
    writer.fact(Math.round((offset + player.clocks.time) * 1e9) / 1e9, track, fact);
  }
}

function isDaemon({ recorded: { header, start } }: Life): boolean {
  return header.place !== undefined && start?.deployment[header.place]?.daemon === true;
}
