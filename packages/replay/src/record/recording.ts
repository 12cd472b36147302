import { type App, type Backend, type Exit, type LogSink, processName, type Role, type Runtime } from "#core";
import { installGlobals, openApp } from "#sim";
import { watchConsole } from "../boundary/console.js";
import { BoundaryLog, keyOf, type Stream } from "../boundary/log.js";
import type { Program } from "../boundary/process.js";
import { whileInUse } from "../boundary/shared-use.js";
import { trimStacks } from "../boundary/turn.js";
import type { Header, Start } from "../format/records.js";
import { Secrets } from "../format/secrets.js";
import { RecordingWriter, type WriterOptions } from "../format/writer.js";
import { afterTurn } from "./after-turn.js";
import { Flusher } from "./flusher.js";
import { ForeignCodeGuard } from "./foreign-code.js";
import { thisMachine, watchEnvironment } from "./globals.js";
import type { LiveBackend, LiveSink } from "./live.js";
import { Recorder } from "./recorder.js";
import { RecordingSink } from "./sink.js";

export interface RecordingOptions
  extends Omit<WriterOptions, "secrets">, Pick<Header, "host" | "role" | "ordinal" | "place" | "logLevel"> {
  readonly secrets: readonly Buffer[];
  /** Whether the OS process runs another program besides the role. */
  readonly isEmbedded: boolean;
}

interface RunOptions extends Pick<Start, "args" | "epoch"> {
  /** Hears how the role ends, before its connections close. */
  readonly observer: Exit<unknown> | undefined;
}

/** One pair of listeners serves them all, as Node warns about more than ten. */
const open = new Set<Recorder>();

function onExit(code: number): void {
  for (const recorder of open) recorder.exit(code);
}

function onUncaught(error: unknown): void {
  if (process.listenerCount("uncaughtException") === 0) for (const recorder of open) recorder.failed(error);
}

const takeOverGlobals = whileInUse(() => {
  const undo = [installGlobals(), watchEnvironment(), trimStacks()];
  process.prependListener("exit", onExit).on("uncaughtExceptionMonitor", onUncaught);
  return () => {
    process.off("exit", onExit).off("uncaughtExceptionMonitor", onUncaught);
    for (const restore of undo) restore();
  };
});

const shareConsole = whileInUse(watchConsole);

/** The recording of one life of a real process, as its launcher sees it. It lasts until `close` or the exit. */
export class Recording {
  private readonly flusher: Flusher;
  private readonly recorder: Recorder;
  private readonly releases: (() => void)[];
  private readonly program: Partial<Omit<Program, "listeners">> = {};
  /** Until then there is no runtime to hear of a warning, or of a request to stop serving. */
  private hasStarted = false;

  /** Throws if it cannot write to the folder, unless that is for lack of room. */
  constructor({ dir, maxBytes, secrets: given, isEmbedded, ...identity }: RecordingOptions) {
    const header = { ...identity, openedAt: Date.now(), machine: thisMachine() };
    const secrets = new Secrets(given);
    const writer = new RecordingWriter(header, { dir, maxBytes, secrets });
    this.flusher = new Flusher(writer, () => this.queueWarning());
    const program: Omit<Program, "listeners"> = {
      load: () => this.program.load?.(),
      start: (event) => (this.program.start as Program["start"])(event),
    };
    const label = processName(identity.role, identity.host, identity.ordinal);
    this.recorder = new Recorder(this.flusher, program, label, header.machine, secrets);
    this.releases = [takeOverGlobals()];
    if (isEmbedded) {
      const guard = (this.recorder.guard = new ForeignCodeGuard(this.recorder.globals));
      this.releases.push(shareConsole(), () => guard.stop());
    }
    open.add(this.recorder);
  }

  /** What the runtime is to be built on. */
  get backend(): Backend {
    return this.recorder.process.backend;
  }

  /** Evaluates an application's file, with the loader of the simulator, so that the top level of its modules is recorded too. */
  async load(file: string): Promise<App> {
    // The one warning is of modules that processes share, and here there is one process.
    const { isolated: modules } = await openApp(file, { warn: () => undefined });
    const { recorder } = this;
    return new Promise((resolve, reject) => {
      this.program.load = () => {
        new Promise<App>((loaded) => loaded(modules.evaluate(undefined))).then(this.after(resolve), this.after(reject));
      };
      recorder.post({ e: "load" });
    });
  }

  logTo({ write, level }: LogSink): LogSink {
    return new BoundaryLog(this.recorder, (line) => this.outside(() => write(line)), level);
  }

  /** Returns what the real backend is to give its events to. */
  attach(backend: LiveBackend, runtime: Runtime): LiveSink {
    const { recorder } = this;
    recorder.effects.backend = backend;
    return new RecordingSink(recorder, recorder.effects.handles, runtime);
  }

  /** As `Runtime.run`. */
  run<Result>(runtime: Runtime, role: Role<Result>, { args, epoch, observer }: RunOptions): Promise<Result> {
    const { recorder } = this;
    const { props, deployment, limits, exposeStacks = false } = runtime.identity;
    return new Promise((resolve, reject) => {
      const exit: Exit<Result> = { returned: this.after(resolve), threw: this.after(reject) };
      this.program.start = () => ({ runtime, role, exit, observer: observer && this.unrecorded(observer) });
      const settings = { epoch, args, props, deployment, limits, exposeStacks };
      recorder.queue(() => recorder.give({ e: "start", lastId: recorder.process.subjects.lastId, ...settings }));
      this.hasStarted = true;
      this.queueWarning();
      if (recorder.isStopping) recorder.post({ e: "stop" });
    });
  }

  stopServing(): void {
    this.recorder.isStopping = true;
    if (this.hasStarted) this.recorder.post({ e: "stop" });
  }

  /** Runs code of the launcher's, whose clocks and timers are no part of the recording. */
  outside<Result>(action: () => Result): Result {
    return this.recorder.globals.outside(action);
  }

  /** The time of a line on the console, if it is the application that prints it. */
  printed(line: string, stream: Stream): number | undefined {
    return this.recorder.globals.inside ? this.recorder.line(keyOf(stream, line), stream === "stdout") : undefined;
  }

  /** The launcher ends the process for an exception or a rejection that nothing has caught. */
  failed(error: unknown): void {
    this.recorder.failed(error);
  }

  close(): void {
    this.flusher.close();
    open.delete(this.recorder);
    this.recorder.globals.handOverExitListeners();
    for (const release of this.releases) release();
  }

  /** Whoever awaits the outcome must go on outside the turn. */
  private after<Outcome>(settle: (outcome: Outcome) => void): (outcome: Outcome) => void {
    return (outcome) => {
      this.recorder.checkTurn();
      afterTurn(() => settle(outcome));
    };
  }

  private unrecorded(observer: Exit<unknown>): Exit<unknown> {
    return {
      returned: (result) => this.outside(() => observer.returned(result)),
      threw: (error) => this.outside(() => observer.threw(error)),
    };
  }

  private queueWarning(): void {
    if (this.hasStarted) this.recorder.queue(() => void this.recorder.warnIfStopped());
  }
}
