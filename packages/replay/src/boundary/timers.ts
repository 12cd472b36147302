import { type SimTimer, TimerIds } from "#sim";
import type { Subjects, World } from "./world.js";

/** The global timers of a process. Each is an action when it is set, and an event when it fires. */
export class BoundaryTimers {
  /** As in any real process, they go on after the role. */
  readonly ended = false;
  readonly timerIds = new TimerIds();
  private readonly ids = new Map<SimTimer, number>();

  constructor(
    private readonly world: World,
    private readonly subjects: Subjects,
  ) {}

  arm(timer: SimTimer, ms: number | undefined): number {
    const label = ms === undefined ? "an immediate" : `a timer of ${ms} ms`;
    const id = this.ids.get(timer) ?? this.subjects.add({ label, hear: () => this.fire(timer) });
    this.ids.set(timer, id);
    this.world.act({ a: "timer", id, ms });
    if (!timer.hasRef()) this.refChanged(timer);
    return 0;
  }

  disarm(timer: SimTimer): void {
    const id = this.ids.get(timer);
    if (id !== undefined) this.world.act({ a: "cancel", id });
    this.forget(timer);
  }

  refChanged(timer: SimTimer): void {
    const id = this.ids.get(timer);
    if (id !== undefined) this.world.keepAlive?.(id, timer.hasRef());
  }

  runTimer(callback: () => void): void {
    try {
      callback();
    } catch (error) {
      this.world.threw(error);
    }
  }

  private fire(timer: SimTimer): void {
    this.forget(timer);
    timer.expire();
  }

  private forget(timer: SimTimer): void {
    const id = this.ids.get(timer);
    if (id !== undefined) this.subjects.delete(id);
    this.ids.delete(timer);
  }
}
