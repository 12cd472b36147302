import { url as inspectorUrl } from "node:inspector";
import { type Frame, GrasError, messageOf, usersFrames } from "#core";
import { exitFailure } from "../boundary/errors.js";
import { BoundaryProcess, type Program } from "../boundary/process.js";
import type { ActionRecord, EventRecord } from "../format/decoder.js";
import type { RecordingReader } from "../format/reader.js";
import { type Action, type Draw, isExit, type JsonEvent, Source } from "../format/records.js";
import type { RecordedLife } from "./catalog.js";
import { ReplayedClocks } from "./clocks.js";
import { isSame } from "./compare.js";
import { type Owner, ReplayedGlobals } from "./globals.js";
import type { CallExtents } from "./log-arguments.js";
import { type Deed, NOTHING, Reporter } from "./report.js";
import { Script } from "./script.js";

/** A loop that waits for the clock would otherwise never end. */
const MAX_UNRECORDED_READINGS = 2 ** 20;

/** Unwinds the code of a process whose replay is over. */
const OVER = new GrasError("CANCELLED", "the replay of this process is over");

/** Why a replay has stopped before the end of its recording. */
export type Halt =
  | { readonly why: "error"; readonly error: GrasError }
  /** The recorded process failed here, and this one has not. */
  | { readonly why: "survived"; readonly report: string };

export interface Failure {
  readonly error: unknown;
  readonly time: number;
  /** Set if it was not the role that threw. */
  readonly how?: string;
  /** The message that the recorded process failed with. */
  readonly recorded: string;
}

const STRAY = { uncaughtException: "uncaught exception", unhandledRejection: "unhandled rejection" };

/** The world of a replayed process: it answers from the recording, and checks that the process does what it did. */
export class Player implements Owner {
  readonly process: BoundaryProcess;
  readonly globals: ReplayedGlobals;
  readonly script: Script;
  readonly clocks: ReplayedClocks;
  readonly reporter: Reporter;
  /** Nothing that the process does from now on counts. */
  isOver = false;
  halt: Halt | undefined = undefined;
  /** Set if it has failed where it did in the recording. */
  failure: Failure | undefined = undefined;
  /** Whether it has come to the exit of its OS process. */
  hasExited = false;
  returnedAt: number | undefined = undefined;
  /** While it runs the top level of modules that were loaded before their recording began. */
  isUnscripted = false;
  private inTurn = false;
  private unrecorded = 0;
  /** With a debugger, the last turn of a process that hung goes on into its loop. */
  private readonly runsOn = inspectorUrl() !== undefined;

  constructor(
    private readonly life: RecordedLife,
    reader: RecordingReader,
    program: Omit<Program, "listeners">,
    calls: CallExtents,
  ) {
    this.globals = new ReplayedGlobals(this, life.header.machine);
    this.process = new BoundaryProcess(this, { ...program, listeners: this.globals.scope.events }, life.name);
    this.reporter = new Reporter(life.title, this.process.subjects);
    this.script = new Script(reader, (note) => this.globals.learn(note));
    this.clocks = new ReplayedClocks(this.script, calls, life.header, life.epoch);
  }

  /** Takes the next event. Returns false if nothing of its turn was recorded. */
  beginTurn(record: EventRecord | undefined): boolean {
    this.inTurn = true;
    if (record === undefined || this.isOver) return !this.isOver;
    this.reporter.heard(record.event);
    this.hasExited = isExit(record.event);
    this.advance(record.time);
    return !this.checkCut();
  }

  endTurn(): void {
    const isLeft =
      !this.isOver && !this.isUnscripted && (this.script.peek().kind === "action" || this.script.failure !== undefined);
    if (isLeft) this.differ(this.reporter.deed(NOTHING));
    this.inTurn = false;
  }

  /** Ends the replay here, if this was the last record of a turn that has no end. */
  checkCut(): boolean {
    if (this.script.isCutOff && !this.runsOn && !this.isUnscripted) this.isOver = true;
    return this.isOver;
  }

  /** As `checkCut`, and stops the code that is running too. */
  unwindIfCut(): void {
    if (this.checkCut()) throw OVER;
  }

  // The process's calls.

  send(connection: number, frame: Frame): void {
    this.act({ a: "send", id: connection, frame });
  }

  setAlarm(at: number): void {
    this.act({ a: "alarm", at });
  }

  act(action: Action, bytes?: Uint8Array): void {
    if (action.a === "return") this.returnedAt = this.clocks.time;
    if (!this.isOver && !this.isUnscripted) this.expect(action, bytes);
  }

  draw(draw: Draw): number {
    if (!this.isUnscripted) return this.expectDraw(draw) as number;
    const value = this.globals.outside(Math.random);
    return draw.of === "integer" ? Math.floor(value * draw.count) : value;
  }

  fillRandom(bytes: Uint8Array): void {
    if (this.isUnscripted)
      bytes.forEach((_, index) => (bytes[index] = this.draw({ a: "draw", of: "integer", count: 256 })));
    else bytes.set(this.expectDraw({ a: "draw", of: "bytes", count: bytes.length }) as Buffer);
  }

  read(source: Source): number {
    const value = this.isOver || this.isUnscripted ? undefined : this.clocks.read(source);
    if (value !== undefined) return value;
    if (source > Source.Wall) return this.clocks.estimate(source);
    this.unwindIfCut();
    if (++this.unrecorded <= MAX_UNRECORDED_READINGS) return this.clocks.estimate(source);
    this.differ(this.reporter.deed("a loop that reads the clock, which stands still"));
    throw OVER;
  }

  obstacle(): string {
    return (this.recall("obstacle")?.value as string | undefined) ?? "";
  }

  recall(name: string): { readonly value: unknown } | undefined {
    return this.script.take("value", name) as { value: unknown } | undefined;
  }

  line(key: number): number {
    if (this.checkCut() || this.isUnscripted) return this.clocks.time;
    return this.globals.outside(() => this.clocks.line(key));
  }

  failed(error: unknown, how?: string): void {
    if (this.checkCut()) return;
    const note = this.script.take("failure");
    if (note?.n === "failure") this.failure ??= { error, how, time: this.clocks.time, recorded: note.message };
    else this.differ({ text: `a failure: ${messageOf(error)}`, frames: usersFrames(error) }, error);
  }

  threw(error: unknown, event: keyof typeof STRAY = "uncaughtException"): void {
    if (this.isOver) return;
    if (this.script.failure === undefined)
      return this.globals.scope.emit(event, error) ? undefined : this.failed(error);
    this.failed(error, STRAY[event]);
    // A process that exits for it runs no more microtasks.
    const next = this.script.peek();
    if (next.kind === "event" && isExit(next.event)) this.exit(next);
    else this.globals.scope.emit(event, error);
  }

  exited(code: number): Error {
    const next = this.script.peek();
    if (next.kind === "event" && isExit(next.event) && next.event.args[0] === code && !this.isOver) {
      this.script.take("failure");
      const recorded = exitFailure(code);
      if (code !== 0) this.failure ??= { error: new Error(recorded), time: this.clocks.time, recorded };
      this.exit(next);
    } else {
      this.differ(this.reporter.deed(`process.exit(${code})`));
    }
    return OVER;
  }

  bypassed(label: string): void {
    this.reporter.bypassed(label);
  }

  refuse(what: string): Error {
    const error = this.reporter.realIo(this.clocks.time, what);
    if (!this.checkCut()) this.stop({ why: "error", error });
    return error;
  }

  private exit(record: EventRecord): void {
    this.beginTurn(record);
    this.process.hear(record.event as JsonEvent, record.bytes);
    this.isOver = true;
  }

  private expectDraw(draw: Draw): number | Buffer {
    const drawn = this.isOver ? undefined : this.expect(draw, undefined)?.drawn;
    if (drawn === undefined) throw OVER;
    return drawn;
  }

  private expect(action: Action, bytes: Uint8Array | undefined): ActionRecord | undefined {
    if (!this.inTurn) return void this.refuse("was resumed by real I/O");
    const next = this.script.peek();
    const sendsStacks = this.life.start?.exposeStacks ?? false;
    if (next.kind === "action" && this.script.failure === undefined && isSame(next, action, bytes, sendsStacks)) {
      this.reporter.sites.done(action);
      this.advance(undefined);
      return next;
    }
    this.globals.outside(() => this.differ(this.reporter.deedOf(action, bytes)));
    return undefined;
  }

  private advance(time: number | undefined): void {
    this.script.advance();
    this.clocks.pass(time);
    this.unrecorded = 0;
  }

  private differ(now: Deed, cause?: unknown): void {
    const { script } = this;
    const { failure } = script;
    const next = script.peek();
    // After a failure, how far a real process got before it was ended is up to chance.
    if (this.isOver || this.failure !== undefined || (next.kind === "end" && !next.isWhole && failure === undefined)) {
      this.isOver = true;
      return;
    }
    const then = next.kind === "action" ? this.reporter.describe(next.action, next.excerpt) : NOTHING;
    const report = this.reporter.difference(
      this.clocks.time,
      failure === undefined ? then : `a failure: ${failure}`,
      now,
    );
    if (failure !== undefined) return this.stop({ why: "survived", report });
    const error = new GrasError("REPLAY_DIVERGED", `${this.life.title} differs from its recording ${report}`, {
      cause,
    });
    this.stop({ why: "error", error });
  }

  private stop(halt: Halt): void {
    this.halt = halt;
    this.isOver = true;
  }
}
