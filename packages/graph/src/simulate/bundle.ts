import { type Activity, type ActivityListener, type Engine, multipliedPath, type Path } from "#model";
import { PriorityQueue } from "../graph/priority-queue.js";

interface Member extends ActivityListener {
  readonly index: number;
}

/**
 * The transfers under way from one host to another. They all have one rate, so the engine gets them as one flow, which
 * lasts until the first of them ends. A solve then costs as much as there are busy routes, however wide the graph is.
 */
export class Bundle implements ActivityListener {
  /** Keyed by what `moved` will be when each ends. */
  private readonly members = new PriorityQueue<Member>();
  /** The bytes that a member would have moved, had it been there since the bundle was last empty. */
  private moved = 0;
  private flow: Activity | undefined = undefined;
  private isPaused = false;

  /** @param paused Lists the bundles that need `resume` before the clock moves. */
  constructor(
    private readonly engine: Engine,
    readonly path: Path,
    private readonly paused: Bundle[],
  ) {}

  add(member: Member, bytes: number, now: number): void {
    // Under a profile, a transfer's rate depends on when it began.
    if (this.path.varying !== undefined) return void this.engine.transfer(this.path, bytes, now, member);
    if (this.flow !== undefined) this.moved = this.members.firstKey - this.engine.cancel(this.flow, now);
    this.members.push(member, this.moved + bytes);
    this.pause();
  }

  finished(): void {
    const { members } = this;
    this.moved = members.firstKey;
    while (members.firstKey === this.moved) members.shift()?.finished();
    this.pause();
  }

  resume(now: number): void {
    const { members, path } = this;
    this.isPaused = false;
    if (members.size === 0) this.moved = 0;
    else this.flow = this.engine.transfer(multipliedPath(path, members.size), members.firstKey - this.moved, now, this);
  }

  private pause(): void {
    this.flow = undefined;
    if (!this.isPaused) this.paused.push(this);
    this.isPaused = true;
  }
}
