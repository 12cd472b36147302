import type { DeploymentEntry } from "#core";
import { PortTable } from "#real";
import { secondsSince, wallClockMs } from "../epoch.js";
import { APP_FAILED, BAD_INPUT, DONE, Failure } from "../failure.js";
import { placeOf } from "../inputs.js";
import { LiveOutput } from "../output/live-output.js";
import { type LogFormat, nameOf, Printer } from "../printer.js";
import { printable } from "../printable.js";
import { onInterrupt } from "../signals.js";
import { Child } from "./child.js";
import type { Collector } from "./collector.js";
import type { Merger } from "./merger.js";
import { PromptMerger } from "./prompt-merger.js";
import { machineTime, type Plan, type Question, type Report } from "./protocol.js";
import { schedule } from "./schedule.js";
import { TimedMerger } from "./timed-merger.js";

interface Fault {
  readonly child: Child;
  readonly at: number;
  readonly lostPeer: boolean;
  readonly failure: Failure;
}

/** Runs each entry of a deployment as a child process, and outlives them all. */
export class Launcher {
  readonly #plan: Plan;
  readonly #merger: Merger;
  readonly #collector: Collector | undefined;
  readonly #output = new LiveOutput((error) => {
    this.#outputError = error;
    this.#interrupt(DONE);
  });
  readonly #ports = new PortTable();
  readonly #alive = new Set<Child>();
  readonly #loading = new Set<Child>();
  /** The children, daemons aside, whose roles are not over. */
  readonly #awaited = new Set<Child>();
  readonly #faults: Fault[] = [];
  #lastReturnAt = 0;
  #epoch: number | undefined;
  #interruption: number | undefined;
  #outputError: Error | undefined;

  constructor(plan: Plan, format: LogFormat, collector?: Collector) {
    this.#collector = collector;
    this.#plan = plan;
    const printer = new Printer(format, plan.deployment, this.#output.print);
    const now = (): number => secondsSince(this.#epoch);
    this.#merger =
      plan.record === undefined ? new PromptMerger(printer, now) : new TimedMerger(printer, plan.deployment, now);
  }

  /** Resolves to an exit code, or rejects with the first failure, once no child is left. */
  async run(): Promise<number> {
    onInterrupt((exitCode) => this.#interrupt(exitCode));
    await Promise.all(this.#plan.deployment.map((entry, index) => this.#launch(entry, index)));
    this.#merger.flush();
    const [first] = this.#faults.filter((fault) => this.#counts(fault)).sort((a, b) => a.at - b.at);
    if (first && this.#interruption === undefined) throw first.failure;
    await this.#output.drain();
    if (this.#outputError) throw this.#outputError;
    return this.#interruption ?? DONE;
  }

  #launch(entry: DeploymentEntry, index: number): Promise<void> {
    return new Promise((resolve) => {
      const child: Child = new Child(entry, {
        onReport: (report) => this.#onReport(child, report),
        onStdout: (line) => this.#merger.add(entry, line),
        onTrace: this.#collector?.follow.bind(this.#collector),
        onStderr: (line) => this.#output.printError(`${line}\n`),
        onCrash: (reason, signal) => this.#onCrash(child, reason, signal),
        onEnd: () => {
          this.#onEnd(child);
          resolve();
        },
      });
      this.#ports.hosts.add(entry.host);
      this.#alive.add(child);
      this.#loading.add(child);
      if (!entry.daemon) this.#awaited.add(child);
      const earlier = this.#plan.deployment.slice(0, index);
      const ordinal = earlier.filter(({ host, role }) => host === entry.host && role === entry.role).length;
      child.send({
        kind: "load",
        plan: this.#plan,
        entry,
        ordinal,
        index,
        place: placeOf(entry),
        traced: !!this.#collector,
      });
    });
  }

  #onReport(child: Child, report: Report): void {
    switch (report.kind) {
      case "loaded":
        if (this.#loading.delete(child) && this.#loading.size === 0) this.#start();
        break;
      case "question":
        child.send({ kind: "answer", id: report.id, port: this.#answer(child, report.question) });
        break;
      case "returned":
        this.#onRoleOver(child, report.at);
        break;
      case "failed":
        this.#onFault(child, report.at, report.exitCode, report.message, report.lostPeer);
    }
  }

  #answer(asker: Child, question: Question): number | undefined {
    if (question.kind === "lookup") return this.#ports.lookup(question.address);
    return this.#ports.claim(asker, { host: asker.entry.host, port: question.port }, question.actualPort);
  }

  #start(): void {
    const epoch = (this.#epoch = wallClockMs());
    for (const child of this.#alive) {
      const { startTime = 0, killTime = Infinity } = child.entry;
      if (startTime < killTime) schedule(epoch, startTime, () => child.send({ kind: "start", epoch }));
      schedule(epoch, killTime, () => {
        this.#onRoleOver(child, machineTime());
        child.stop();
      });
    }
    this.#stopLoneDaemons();
  }

  #onRoleOver(child: Child, at: number): void {
    this.#ports.release(child);
    if (this.#awaited.delete(child)) this.#lastReturnAt = Math.max(this.#lastReturnAt, at);
  }

  #onCrash(child: Child, reason: string, signal: NodeJS.Signals | undefined): void {
    // As in simulation, whether the run outlives a daemon that is killed is up to the others.
    if (signal === "SIGKILL" && child.entry.daemon && this.#epoch !== undefined) {
      this.#output.printError(`Note: ${printable(nameOf(child.entry))} was killed, and the run goes on without it.\n`);
    } else {
      // Peers see a crash before the launcher does, so it goes before the failures that they report.
      this.#onFault(child, 0, APP_FAILED, reason);
    }
  }

  #onFault(child: Child, at: number, exitCode: number, message: string, lostPeer = false): void {
    const prefix =
      exitCode === BAD_INPUT ? "" : `${nameOf(child.entry)} failed at ${secondsSince(this.#epoch).toFixed(3)} s: `;
    const fault = { child, at, lostPeer, failure: new Failure(exitCode, prefix + message) };
    this.#faults.push(fault);
    if (this.#counts(fault)) this.#stopAll();
  }

  #onEnd(child: Child): void {
    if (this.#loading.has(child) && !child.stopped) {
      this.#onFault(child, machineTime(), BAD_INPUT, `cannot load ${this.#plan.app}: it ended the process`);
    }
    this.#alive.delete(child);
    this.#merger.leave?.(child.entry);
    if (!child.stopped) this.#onRoleOver(child, machineTime());
    this.#stopLoneDaemons();
  }

  /** That the others have finished and gone is no fault of a daemon's. */
  #counts({ child, at, lostPeer }: Fault): boolean {
    return (
      !child.entry.daemon || !lostPeer || this.#epoch === undefined || this.#awaited.size > 0 || at < this.#lastReturnAt
    );
  }

  #stopLoneDaemons(): void {
    if ([...this.#alive].every((child) => child.entry.daemon)) for (const child of this.#alive) child.finish();
  }

  #interrupt(exitCode: number): void {
    if (!this.#faults.some((fault) => this.#counts(fault))) this.#interruption ??= exitCode;
    this.#stopAll();
  }

  #stopAll(): void {
    for (const child of this.#alive) child.stop();
  }
}
