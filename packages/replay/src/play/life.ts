import {
  type App,
  findRole,
  freezeDeployment,
  GrasError,
  type HeapItem,
  messageOf,
  NO_BYTES,
  type ProcessFact,
  type Role,
  Runtime,
} from "#core";
import { type IsolatedApp, setActive, switchScope } from "#sim";
import { BoundaryLog, keyOf, type Stream } from "../boundary/log.js";
import type { Launch } from "../boundary/process.js";
import { runTurn } from "../boundary/turn.js";
import type { EventRecord } from "../format/decoder.js";
import { RecordingReader } from "../format/reader.js";
import { type Event, isExit, type Start } from "../format/records.js";
import type { RecordedLife } from "./catalog.js";
import type { ConsoleOwner, LineCutter } from "./console.js";
import type { CallExtents } from "./log-arguments.js";
import { Player } from "./player.js";
import type { Step } from "./script.js";

/** What the lives of one replay share. */
export interface Stage {
  /** Modules for each process to evaluate, or roles that the caller has imported. */
  readonly app: { readonly modules: IsolatedApp } | { readonly roles: App };
  readonly logLevel: string | undefined;
  readonly calls: CallExtents;
  readonly console: ConsoleOwner | undefined;
  print(life: Life, time: number, line: string, isConsole: boolean): void;
  readonly trace: ((life: Life, fact: ProcessFact) => void) | undefined;
}

/** One life of a process, replayed a turn at a time. Its key is the time of its next turn. */
export class Life implements HeapItem {
  key: number;
  heapIndex = -1;
  /** Set once its role has returned. */
  outcome: { readonly result: unknown } | undefined = undefined;
  /** Its modules or its role could not be found or loaded. */
  loadError: { readonly error: unknown } | undefined = undefined;
  private opened: { readonly reader: RecordingReader; readonly player: Player } | undefined = undefined;
  private app: App | undefined = undefined;
  private isFirstTurn = true;
  private lineTime = 0;
  private readonly cutters: Partial<Record<Stream, LineCutter>> = {};

  /** @param offset Seconds from the start of the replay to the 0 of its own clock. */
  constructor(
    readonly recorded: RecordedLife,
    readonly order: number,
    readonly offset: number,
    private readonly stage: Stage,
  ) {
    this.key = offset;
  }

  /** Made for its first turn, so that only the lives that are running hold a file. */
  get player(): Player {
    if (this.opened !== undefined) return this.opened.player;
    const reader = new RecordingReader(this.recorded.file);
    const program = { load: () => this.load(), start: (event: Start) => this.start(event) };
    return (this.opened = { reader, player: new Player(this.recorded, reader, program, this.stage.calls) }).player;
  }

  get hasBegun(): boolean {
    return this.opened !== undefined;
  }

  get isLoading(): boolean {
    return this.app === undefined && this.loadError === undefined;
  }

  /** What a tick throws comes out of here, and Node then runs the rest of the turn. `endTurn` must follow in any case. */
  playTurn(): void {
    const { player } = this;
    const record = this.nextEvent();
    if (!player.beginTurn(record)) return;
    setActive(player.globals);
    switchScope(player.globals.scope);
    player.globals.inside = true;
    if (record === undefined) {
      if (player.isUnscripted) runTurn(player.process, { e: "load" }, NO_BYTES);
    } else if (isExit(record.event)) {
      player.process.hear(record.event, record.bytes);
      player.isOver = true;
    } else {
      runTurn(player.process, record.event, record.bytes);
    }
  }

  /** Returns whether it has another turn. */
  endTurn(): boolean {
    const { player } = this;
    player.globals.inside = false;
    switchScope(undefined);
    player.endTurn();
    player.isUnscripted = false;
    const next = player.script.peek();
    if (player.isOver || next.kind !== "event") return false;
    this.key = this.offset + next.time;
    return true;
  }

  /** As `Replay.written`, from inside its turn. */
  written(chunk: Buffer, stream: Stream): void {
    if (this.player.checkCut()) return;
    (this.cutters[stream] ??= this.stage.console?.cutter((line) => this.printed(line, stream)))?.push(chunk);
  }

  /** @param isKilled Whether the trace is to say so, if its role has not ended. */
  close(isKilled: boolean): void {
    if (this.opened === undefined) return;
    const { reader, player } = this.opened;
    player.isOver = true;
    if (player.hasExited) for (const cutter of Object.values(this.cutters)) cutter.flush();
    if (isKilled && player.process.runtime?.ended === false) player.process.runtime.kill();
    reader.close();
  }

  /** Undefined if it is first to load modules that the recording does not have, or has no event. */
  private nextEvent(): EventRecord | undefined {
    const { player, stage, recorded, isFirstTurn } = this;
    const { script } = player;
    this.isFirstTurn = false;
    if (isFirstTurn && "roles" in stage.app) {
      this.use(stage.app.roles);
      const isOfLoading = (next: Step): boolean =>
        next.kind === "action" || (next.kind === "event" && next.event.e !== "start");
      while (isOfLoading(script.peek())) script.advance();
    }
    player.isUnscripted = isFirstTurn && "modules" in stage.app && !recorded.hasModules;
    const next = script.peek();
    if (next.kind !== "event" || player.isUnscripted) return undefined;
    this.checkModules(next.event);
    return next;
  }

  /** The top level of the modules must be where the recording has it. */
  private checkModules(event: Event): void {
    const { name, start } = this.recorded;
    let problem;
    if (event.e === "timer" && "roles" in this.stage.app && event.id <= (start?.lastId ?? 0)) {
      problem = "set a timer as its modules loaded. Give replay the application's file, or load it with loadApp.";
    } else if (event.e === "start" && this.app === undefined) {
      problem =
        "has modules that wait as they load, for something that is not in the recording. Import them, and give replay the roles.";
    }
    if (problem !== undefined) this.refuse(new GrasError("UNSUPPORTED", `${name} ${problem}`));
  }

  private load(): void {
    const { app } = this.stage;
    if (!("modules" in app)) return;
    new Promise<App>((resolve) => resolve(app.modules.evaluate(this.player.globals.scope))).then(
      (loaded) => this.use(loaded),
      (error: unknown) => this.refuse(error),
    );
  }

  private use(app: App): void {
    this.app = app;
    try {
      findRole(app, this.recorded.header.role);
    } catch (cause) {
      this.refuse(
        new GrasError("UNKNOWN_ROLE", `${this.recorded.file} is of another application: ${messageOf(cause)}`),
      );
    }
  }

  private refuse(error: unknown): void {
    if (!this.player.isOver) this.loadError = { error };
    this.player.isOver = true;
  }

  private start({ props, deployment, limits, exposeStacks }: Start): Launch {
    const { player, stage } = this;
    const { host, role: name, ordinal, logLevel } = this.recorded.header;
    const log = new BoundaryLog(this.timed(), (line) => this.logged(line), stage.logLevel ?? logLevel);
    const identity = {
      host,
      role: name,
      ordinal,
      props: Object.freeze(props),
      deployment: freezeDeployment(deployment),
    };
    const trace = stage.trace && ((fact: ProcessFact): void => this.traced(fact));
    const runtime = new Runtime(player.process.backend, { ...identity, limits, log, exposeStacks }, trace);
    player.reporter.sites.watch(runtime.node);
    const exit = { returned: (result: unknown) => void (this.outcome = { result }), threw: () => undefined };
    const app = this.app as App;
    // runProcess is given a plain function, and a stack tells that from a method.
    return { runtime, role: this.recorded.hasModules ? findRole(app, name) : (app[name] as Role), exit };
  }

  /** Keeps the time of the line that is being made, or NaN if it comes after the end. */
  private timed(): Pick<Player, "line"> {
    const { player } = this;
    return { line: (key) => (this.lineTime = player.checkCut() ? NaN : player.line(key)) || 0 };
  }

  /** Outside a turn, it is the unfinished line that an exit has left. */
  private printed(line: string, stream: Stream): void {
    const { player, stage } = this;
    const { inside } = player.globals;
    if (inside && player.checkCut()) return;
    const time = player.line(keyOf(stream, line));
    // Standard error is no part of the log.
    if (stream === "stderr") return stage.console?.printError(line);
    player.globals.outside(() => stage.print(this, time, line, true));
    if (inside) player.unwindIfCut();
  }

  private logged(line: string): void {
    const { player, lineTime } = this;
    if (!Number.isNaN(lineTime)) player.globals.outside(() => this.stage.print(this, lineTime, line, false));
    player.unwindIfCut();
  }

  private traced(fact: ProcessFact): void {
    const { player } = this;
    const isKill = fact.e === "end" && fact.how === "killed";
    if (!player.isOver || isKill) player.globals.outside(() => this.stage.trace?.(this, fact));
  }
}
