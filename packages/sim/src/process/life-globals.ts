import { type Clock, type Runtime, seededRandom } from "#core";
import type { ProcessGlobals, SandboxedProcess } from "../sandbox/process-globals.js";
import type { GlobalScope } from "../sandbox/scope.js";
import { SimTimer, TimerIds } from "../sandbox/timeouts.js";

const MAX_FREE_IMMEDIATES = 2 ** 17;
const POLLING_SECONDS = 0.001;

/** The state behind the globals of one life of a process. */
export class LifeGlobals implements ProcessGlobals {
  readonly timerIds = new TimerIds();
  scope: GlobalScope | undefined = undefined;
  loading = false;
  /** How many have followed each other with no pause. */
  private immediates = 0;
  private lastImmediateDue = -Infinity;
  private readonly draw: () => number;
  private readonly drawOther: () => number;

  /** @param identity The simulation's seed, and what tells this life from every other. */
  constructor(
    private readonly process: Pick<SandboxedProcess, "crashed">,
    private readonly runtime: Pick<Runtime, "waits" | "ended" | "node">,
    readonly startedAt: number,
    identity: Parameters<typeof seededRandom>,
  ) {
    this.draw = seededRandom(...identity, "globals");
    this.drawOther = seededRandom(...identity, "crypto");
  }

  get clock(): Clock {
    return this.runtime.waits.clock;
  }

  get ended(): boolean {
    return this.runtime.ended;
  }

  fetch(...args: Parameters<typeof fetch>): Promise<Response> {
    return this.runtime.node.fetch(...args);
  }

  /** A role draws the same numbers whether or not its modules are loaded inside its process. */
  random(): number {
    return this.loading ? this.drawOther() : this.draw();
  }

  randomForCrypto(): number {
    return this.drawOther();
  }

  arm(timer: SimTimer, ms: number | undefined): number {
    const now = this.clock.now();
    this.clock.set(SimTimer.deadlineOf(timer), now + (ms === undefined ? this.immediateDelay(now) : ms / 1000));
    return now;
  }

  disarm(timer: SimTimer): void {
    this.clock.unset(SimTimer.deadlineOf(timer));
  }

  /** A loop that polls with `setImmediate` would never see its timer fire if it took no time at all. */
  private immediateDelay(now: number): number {
    this.immediates = now <= this.lastImmediateDue ? this.immediates + 1 : 0;
    const delay = this.immediates > MAX_FREE_IMMEDIATES ? POLLING_SECONDS : 0;
    this.lastImmediateDue = now + delay;
    return delay;
  }

  runTimer(callback: () => void): void {
    this.runtime.waits.wakeups++;
    try {
      callback();
    } catch (error) {
      this.process.crashed(error);
    }
  }
}
