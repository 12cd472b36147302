import { GrasError } from "../errors.js";
import type { AnyType } from "./arguments.js";
import { type Registration, runCallbacks } from "./callbacks.js";
import { deadline } from "./clock.js";
import type { Letter } from "./letter.js";
import type { Runtime } from "./runtime.js";
import { Timers } from "./timers.js";
import { Wait } from "./wait.js";

/** One timer or one message, to be run at once. */
export type Job = () => unknown;

/** Decides what `handle` and `serve` run next, and wakes them when there may be something. */
export class Dispatcher {
  readonly timers = new Timers(() => this.#armTimer());
  /** By type key, newest first. A chain is replaced, never changed, as a running message may hold the old one. */
  readonly #chains = new Map<string, readonly Registration[]>();
  #idlers: Idle[] = [];
  #skippedCongested = false;
  readonly #timerDue = deadline(() => this.wake());
  readonly #recheck = deadline(() => this.wake());

  constructor(private readonly runtime: Runtime) {}

  /** The names of the types that have callbacks. */
  get typeNames(): string[] {
    return Array.from(this.#chains.values(), (chain) => (chain[0] as Registration).type.name);
  }

  on(type: AnyType, callback: Registration["callback"]): () => void {
    const chain = this.#chains.get(type.key) ?? [];
    const rival = chain[0]?.type;
    if (rival && rival.shape !== type.shape) {
      const message = `on: "${type.name}" version ${type.version} has a callback as ${rival.shape}, so it cannot also be ${type.shape}. Give the new shape a new version.`;
      throw new GrasError("TYPE_MISMATCH", message);
    }
    const registration = { type, callback, removed: false };
    this.#chains.set(type.key, [registration, ...chain]);
    this.wake();
    return () => {
      registration.removed = true;
      const rest = this.#chains.get(type.key)?.filter((other) => !other.removed) ?? [];
      if (rest.length > 0) this.#chains.set(type.key, rest);
      else this.#chains.delete(type.key);
    };
  }

  next(): Job | undefined {
    if (this.runtime.ended) return undefined;
    const { nextDue } = this.timers;
    if (nextDue !== Infinity && nextDue <= this.runtime.backend.now()) return this.timerDueBy(nextDue);
    const letter = this.#oldestLetter();
    if (!letter) return undefined;
    const job: Job = () => runCallbacks(letter, this.#chains.get(letter.tag.key) as Registration[]);
    return this.runtime.tracer?.job(letter.tag.name, job) ?? job;
  }

  timerDueBy(time: number): Job | undefined {
    const job = this.timers.takeDueBy(time);
    return job && (this.runtime.tracer?.job(undefined, job) ?? job);
  }

  arrived(letter: Letter): void {
    if (this.#idlers.length > 0 && this.#chains.has(letter.tag.key)) this.wake();
  }

  drained(): void {
    if (this.#skippedCongested) this.wake();
  }

  wake(): void {
    if (this.#idlers.length === 0) return;
    this.#disarm();
    for (let idler; (idler = this.#idlers.shift());) idler.succeed();
  }

  /** Another call has ended, and the code that it resumes may make an `until` true. That code runs first. */
  recheckSoon(): void {
    if (this.#recheck.heapIndex < 0 && this.#idlers.some((idler) => idler.watchesUntil)) {
      this.runtime.clock.set(this.#recheck, this.runtime.backend.now());
    }
  }

  join(idler: Idle): void {
    this.#idlers.push(idler);
    this.#armTimer();
  }

  leave(idler: Idle): void {
    this.#idlers = this.#idlers.filter((other) => other !== idler);
    if (this.#idlers.length === 0) this.#disarm();
  }

  #armTimer(): void {
    if (this.#idlers.some((idler) => idler.hasRoom)) this.runtime.clock.set(this.#timerDue, this.timers.nextDue);
  }

  #disarm(): void {
    this.runtime.clock.unset(this.#timerDue);
    this.runtime.clock.unset(this.#recheck);
  }

  #oldestLetter(): Letter | undefined {
    const { inbox } = this.runtime;
    this.#skippedCongested = false;
    if (inbox.size === 0) return undefined;

    // Every announced letter that has a callback is waited for, so its transfer starts.
    for (const key of this.#chains.keys()) {
      const tray = inbox.tray(key);
      if (tray?.unwanted) for (const letter of tray.unwantedLetters()) inbox.fetch(letter);
    }

    let oldest: Letter | undefined;
    for (const key of this.#chains.keys()) {
      const tray = inbox.tray(key);
      if (!tray || tray.size === tray.announced) continue;
      for (let cell = tray.head; cell && cell.value.key < (oldest?.key ?? Infinity); cell = cell.next) {
        const { channel, key: rank } = cell.value;
        if (rank >= (channel.intake.fetching?.first?.key ?? Infinity)) continue;
        if (channel.congested) this.#skippedCongested = true;
        else oldest = cell.value;
      }
    }
    return oldest;
  }
}

/** `handle` or `serve` with nothing to do. It resolves whenever that may have changed. */
export class Idle extends Wait<void> {
  constructor(
    runtime: Runtime,
    private readonly dispatcher: Dispatcher,
    private readonly verb: string,
    readonly hasRoom: boolean,
    readonly watchesUntil: boolean,
  ) {
    super(runtime);
  }

  describe(): string {
    const names = this.dispatcher.typeNames.map((name) => `"${name}"`);
    return `${this.verb}() ${names.length > 0 ? `for ${names.join(", ")}` : "with no callbacks"}`;
  }

  until(end: number, signal: AbortSignal | undefined): Promise<void> {
    const promise = this.start(signal && { signal });
    this.safetyNet = false;
    // Not given as a timeout, because now + (end - now) can round to just short of the end.
    if (end !== Infinity && this.endRank === 0 && !this.runtime.ended) this.runtime.clock.set(this, end);
    return promise;
  }

  override expire(): void {
    this.abandon();
    this.succeed();
  }

  override cancel(): void {
    this.expire();
  }

  protected begin(): void {
    this.dispatcher.join(this);
  }

  protected override abandon(): void {
    this.dispatcher.leave(this);
  }

  protected override ended(): void {
    // Two serves would keep each other awake for ever.
  }
}
