import { randomFillSync, randomInt } from "node:crypto";
import { type Frame, messageOf, NO_BYTES, usersFrames } from "#core";
import { active, setActive } from "#sim";
import { exitFailure } from "../boundary/errors.js";
import { BoundaryProcess, type Program } from "../boundary/process.js";
import { drain, runFrameTurn, runTurn } from "../boundary/turn.js";
import type { FetchArguments } from "../boundary/world.js";
import { type Draw, type JsonAction, type JsonEvent, type Machine, type Note, Source } from "../format/records.js";
import type { Secrets } from "../format/secrets.js";
import { afterTurn, beginDeferring, runDeferred } from "./after-turn.js";
import { Effects } from "./effects.js";
import type { Flusher } from "./flusher.js";
import type { ForeignCodeGuard } from "./foreign-code.js";
import { type Owner, RecordedGlobals } from "./globals.js";
import type { LiveBackend, Turns } from "./live.js";

/** The world of a recorded process: the real one, with all that passes written down. */
export class Recorder implements Owner, Turns {
  readonly process: BoundaryProcess;
  readonly globals: RecordedGlobals;
  readonly effects = new Effects(this);
  /** A call of `stopServing` is on its way, and `serve` must pause until it has come. */
  isStopping = false;
  /** Present if the OS process runs another program besides the role. */
  guard: ForeignCodeGuard | undefined = undefined;
  private inTurn = false;
  private hasWarned = false;
  /** A tick has thrown, and left Node to run the rest of its turn. */
  private hasCrashed = false;
  /** Whether the application has read a clock since it last logged. */
  private hasRead = false;
  /** The latest reading of the backend's clock. */
  private time = 0;
  /** Between the frames of one batch only their reader runs, so there is nothing to drain and the time is known. */
  private followsFrame = false;

  constructor(
    private readonly flusher: Flusher,
    program: Omit<Program, "listeners">,
    label: string,
    machine: Machine,
    secrets: Secrets,
  ) {
    this.globals = new RecordedGlobals(this, machine, secrets, () => this.process);
    this.process = new BoundaryProcess(this, { ...program, listeners: this.globals.listeners }, label);
  }

  // Turns.

  give(event: JsonEvent, bytes: Uint8Array = NO_BYTES): void {
    this.catchUp();
    this.flusher.encoder?.event(this.time, event, bytes);
    if (event.e === "stop") this.isStopping = false;
    beginDeferring();
    const outer = this.beginTurn();
    let isWhole = false;
    try {
      runTurn(this.process, event, bytes);
      isWhole = true;
    } finally {
      this.endTurn(outer, isWhole);
      this.followsFrame = false;
    }
  }

  receive(connection: number, frame: Frame): void {
    if (!this.followsFrame) this.beginBatch();
    this.flusher.encoder?.received(this.time, connection, frame);
    beginDeferring();
    const outer = this.beginTurn();
    let isWhole = false;
    try {
      runFrameTurn(this.process, connection, frame);
      isWhole = true;
    } finally {
      this.followsFrame = this.endTurn(outer, isWhole);
    }
  }

  post(event: JsonEvent, bytes?: Uint8Array): void {
    this.queue(() => this.give(event, bytes));
  }

  queue(step: () => void): void {
    afterTurn(() => (this.effects.backend ? this.effects.backend.post(step) : process.nextTick(step)));
  }

  /** The OS process is exiting, in a turn or not, and will run no more ticks. */
  exit(code: number): void {
    const event = { e: "emit", name: "exit", args: [code] } as const;
    if (code !== 0 && this.globals.inside) this.failed(exitFailure(code));
    this.globals.inside = false;
    this.now();
    this.flusher.encoder?.event(this.time, event, NO_BYTES);
    const outer = this.beginTurn();
    try {
      this.process.hear(event, NO_BYTES);
    } finally {
      this.globals.inside = false;
      setActive(outer);
      this.flusher.close();
    }
  }

  // The process's calls.

  send(connection: number, frame: Frame): void {
    const wasInside = this.leave();
    try {
      this.flusher.encoder?.sent(connection, frame);
      this.effects.handles.get(connection)?.write?.(frame);
    } finally {
      this.enter(wasInside);
    }
  }

  setAlarm(at: number): void {
    const wasInside = this.leave();
    this.flusher.encoder?.alarm(at);
    this.effects.backend?.setAlarm(at);
    this.enter(wasInside);
  }

  act(action: JsonAction, bytes?: Uint8Array, request?: FetchArguments): void {
    const wasInside = this.leave();
    try {
      this.flusher.encoder?.action(action, bytes);
      this.effects.perform(action, bytes, request);
    } finally {
      this.enter(wasInside);
    }
  }

  draw(draw: Draw): number {
    const wasInside = this.leave();
    let value;
    if (draw.of === "node.random") value = (this.effects.backend as LiveBackend).random();
    else value = draw.of === "integer" ? randomInt(draw.count) : Math.random();
    this.flusher.encoder?.draw(draw, value);
    this.enter(wasInside);
    return value;
  }

  fillRandom(bytes: Uint8Array): void {
    const wasInside = this.leave();
    randomFillSync(bytes);
    this.flusher.encoder?.draw({ a: "draw", of: "bytes", count: bytes.length }, bytes);
    this.enter(wasInside);
  }

  read(source: Source, subject?: number | URL): number {
    const wasInside = this.leave();
    const value = this.look(source, subject);
    if (source <= Source.Wall) this.hasRead = true;
    this.flusher.encoder?.reading(source, value);
    this.enter(wasInside);
    return value;
  }

  obstacle(id: number): string {
    const value = this.effects.handles.get(id)?.obstacle?.() ?? "";
    this.note({ n: "value", name: "obstacle", value });
    return value;
  }

  line(key: number, isPrinted: boolean): number {
    // A call below the level matters only as the owner of the readings in its arguments.
    if (!isPrinted && !this.hasRead) return 0;
    const wasInside = this.leave();
    let time = this.now();
    this.hasRead = false;
    this.flusher.encoder?.line(key, isPrinted, time);
    // Every line that anybody has seen can then be replayed, or else follows the warning.
    if (isPrinted) this.flusher.flush();
    if (isPrinted && this.warnIfStopped()) time = this.now();
    this.enter(wasInside);
    return time;
  }

  note(note: Note): void {
    this.flusher.encoder?.note(note);
  }

  failed(error: unknown): void {
    this.note({ n: "failure", message: messageOf(error) });
  }

  /** As Node would, but within the turn, so that a process which lives on keeps its order. */
  threw(error: unknown): void {
    if (process.listenerCount("uncaughtException") === 0) throw error;
    process.emit("uncaughtException", error as Error);
  }

  flush(): void {
    this.globals.outside(() => this.effects.backend?.flush?.());
  }

  keepAlive(id: number, hasRef: boolean): void {
    this.effects.handles.get(id)?.keepAlive?.(hasRef);
  }

  /** Once, and not before the process has a log. Returns whether it has done so now. */
  warnIfStopped(): boolean {
    const [{ stop }, { runtime }] = [this.flusher, this.process];
    // An exception says all there is to say.
    if (stop === undefined || stop.reason === "crash" || runtime === undefined || this.hasWarned) return false;
    this.hasWarned = true;
    runtime.warn(`stopped recording: ${stop.text}`);
    return true;
  }

  /** Stops the recording if the application's code is running, and no event of its own has woken it. */
  checkTurn(): void {
    if (this.inTurn || this.flusher.encoder === undefined) return;
    if (this.hasCrashed) return this.flusher.close({ reason: "crash", text: "a tick threw an exception" });
    const place = usersFrames(new Error())[0]?.trim().slice(0, 300);
    const text = `real I/O that bypasses the node, or code outside the role, has resumed it${place ? ` ${place}` : ""}`;
    this.flusher.close({ reason: "real-io", text });
  }

  /** What the backend has queued goes first, and as its own. */
  private catchUp(): void {
    drain();
    this.now();
  }

  private beginBatch(): void {
    this.catchUp();
    (this.effects.backend as LiveBackend).whenIdle(this.endBatch);
  }

  private readonly endBatch = (): void => {
    this.followsFrame = false;
  };

  private beginTurn(): typeof active {
    this.flusher.beginTurn(this.time);
    const outer = active;
    setActive(this.globals);
    this.globals.inside = this.inTurn = true;
    return outer;
  }

  /** Returns whether the turn has left nothing to drain. */
  private endTurn(outer: typeof active, isWhole: boolean): boolean {
    this.hasCrashed ||= !isWhole;
    this.globals.inside = this.inTurn = false;
    setActive(outer);
    this.flusher.endTurn();
    this.guard?.endTurn();
    return !runDeferred() && isWhole;
  }

  /** From here to `enter`, the globals are the real ones. These two are `outside` without its closure. */
  private leave(): boolean {
    if (!this.inTurn) this.checkTurn();
    const { inside } = this.globals;
    this.globals.inside = false;
    return inside;
  }

  private enter(wasInside: boolean): void {
    this.flusher.flushIfFull();
    this.globals.inside = wasInside;
  }

  private now(): number {
    return (this.time = this.effects.backend?.now() ?? 0);
  }

  private look(source: Source, subject: number | URL | undefined): number {
    switch (source) {
      case Source.Runtime:
      case Source.Node:
        return this.now();
      case Source.Monotonic:
        return performance.now();
      case Source.Wall:
        return Date.now();
      case Source.Starved:
        return Number(this.isStopping || this.effects.backend?.isIoStarved());
      case Source.Ours:
        return Number(this.effects.http.transport.reaches(subject as URL));
      case Source.Backlog:
      case Source.Room:
        return this.effects.handles.get(subject as number)?.read?.() ?? 0;
    }
  }
}
