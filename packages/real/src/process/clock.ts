import { performance } from "node:perf_hooks";
import { MAX_TIMEOUT_MS } from "../transport/wire.js";

/** How often it checks that the event loop turns. Callbacks may follow each other for up to twice as long. */
const PROBE_MS = 4;

/** An alarm this late was held up by the process's own work, and waits until the event loop has rested this long. */
const LATE_MS = 20;
const REST_MS = 5;
const MAX_CATCH_UP_MS = 1000;

/** Bound now, as recording later puts a slower stand-in in its place. */
const monotonicMs = performance.now.bind(performance);

/** A process's time, its one alarm, and its share of the event loop. */
export class Clock {
  readonly #originMs: number;
  readonly #ring: () => void;
  #keepAlive: NodeJS.Timeout | undefined;
  #alarmAt = Infinity;
  #armedFor = Infinity;
  #timeout: NodeJS.Timeout | undefined;
  #immediate: NodeJS.Immediate | undefined;
  #probedMs = -Infinity;
  /** Whether the event loop has yet to turn since `#probedMs`. */
  #probing = false;
  #stopped = false;
  /** The sockets have been read since this time, so an alarm up to it can ring. */
  #heardUpTo = -Infinity;

  constructor(epochMs: number | undefined, ring: () => void) {
    this.#originMs = epochMs === undefined ? monotonicMs() : epochMs - performance.timeOrigin;
    this.#ring = ring;
  }

  now(): number {
    return (monotonicMs() - this.#originMs) / 1000;
  }

  setAlarm(at: number): void {
    this.#alarmAt = at;
    // Every call moves the alarm. A timer that is too early stays, and is armed again when it fires.
    if (at < this.#armedFor && !this.#stopped) this.#arm();
  }

  /** Whether the event loop has gone too long without a turn. */
  isIoStarved(): boolean {
    const nowMs = monotonicMs();
    if (nowMs - this.#probedMs <= PROBE_MS) return false;
    if (this.#probing) return true;
    this.#probedMs = nowMs;
    this.#probing = true;
    setImmediate(this.#turned);
    return false;
  }

  /** Keeps Node running until `stop`: a role that waits only for a signal holds no other handle. */
  start(): void {
    this.#keepAlive = setInterval(() => undefined, MAX_TIMEOUT_MS);
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#keepAlive);
    this.#disarm();
  }

  readonly #turned = (): void => {
    this.#probing = false;
  };

  readonly #fire = (): void => {
    this.#armedFor = Infinity;
    if (this.#alarmAt <= this.#heardUpTo) {
      this.#alarmAt = Infinity;
      this.#ring();
    } else if (this.now() >= this.#alarmAt) {
      this.#catchUp();
    } else if (this.#alarmAt !== Infinity) {
      this.#arm();
    }
  };

  /** Node runs timers before it reads its sockets, and what has arrived in time must win over a timeout. */
  #catchUp(): void {
    const since = this.now();
    const lateMs = (since - this.#alarmAt) * 1000;
    const rested = lateMs < LATE_MS ? 0 : performance.nodeTiming.idleTime + REST_MS;
    const giveUp = since + Math.min(lateMs, MAX_CATCH_UP_MS) / 1000;
    const check = (): void => {
      if (rested > 0 && performance.nodeTiming.idleTime < rested && this.now() < giveUp) {
        this.#timeout = setTimeout(check, 1);
        return;
      }
      this.#heardUpTo = since;
      this.#fire();
    };
    this.#armedFor = -Infinity;
    this.#immediate = setImmediate(check);
  }

  #arm(): void {
    this.#disarm();
    this.#armedFor = this.#alarmAt;
    const waitMs = (this.#alarmAt - this.now()) * 1000;
    if (waitMs <= 0) this.#immediate = setImmediate(this.#fire);
    else this.#timeout = setTimeout(this.#fire, Math.min(Math.ceil(waitMs), MAX_TIMEOUT_MS));
  }

  #disarm(): void {
    clearTimeout(this.#timeout);
    clearImmediate(this.#immediate);
    this.#timeout = this.#immediate = undefined;
  }
}
