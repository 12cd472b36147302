import { GrasError } from "#core";
import { type ActivityListener, Engine, type Host, type NetworkModel, type Platform, quote } from "#model";
import { PriorityQueue } from "../graph/priority-queue.js";
import { Bundle } from "./bundle.js";

/** A computation or a transfer. */
class Activity<Subject> implements ActivityListener {
  constructor(
    readonly index: number,
    readonly subject: Subject,
    readonly from: Host,
    readonly to: Host,
    /** Only of a transfer. */
    readonly bundle: Bundle | undefined,
    readonly amount: number,
    private readonly ended: Activity<Subject>[],
  ) {}

  finished(): void {
    this.ended.push(this);
  }
}

/**
 * Computations and transfers on a platform, and the clock. It drives the resource model itself: with no process, no
 * message and no promise, a task costs far less than it would in a `Simulation`.
 */
export class Activities<Subject> {
  now = 0;
  readonly engine: Engine;
  private readonly bundles = new Map<Host, Map<Host, Bundle>>();
  private readonly paused: Bundle[] = [];
  /** The transfers that wait out their route's latency. */
  private readonly delayed = new PriorityQueue<Activity<Subject>>();
  private readonly ended: Activity<Subject>[] = [];
  /** Those under way on something that a profile can turn off. */
  private readonly exposed = new Set<Activity<Subject>>();
  private hasSwitched = false;
  private started = 0;
  private lastBusy = 0;

  /** @param describe Names a subject in an error. */
  constructor(
    platform: Platform,
    model: NetworkModel,
    private readonly describe: (subject: Subject) => string,
  ) {
    const switched = (): void => void (this.hasSwitched = true);
    this.engine = new Engine(platform, model, { now: () => this.now, hostSwitched: switched, linkSwitched: switched });
  }

  compute(subject: Subject, host: Host, flops: number): void {
    const activity = this.begin(subject, host, host, undefined, flops);
    if (flops === 0) activity.finished();
    else this.engine.compute(host, flops, this.now, activity);
  }

  transfer(subject: Subject, from: Host, to: Host, bytes: number): void {
    const bundle = this.bundleOf(from, to);
    const activity = this.begin(subject, from, to, bundle, this.engine.load(bytes));
    this.delayed.push(activity, this.now + this.engine.delay(bundle.path, bytes));
  }

  /** Hands over all that has ended, including what `onEnd` starts and ends at once. */
  drain(onEnd: (subject: Subject) => void): void {
    for (const activity of this.ended) {
      if (this.exposed.size > 0) this.exposed.delete(activity);
      onEnd(activity.subject);
    }
    this.ended.length = 0;
  }

  /** Moves the clock to the next event. Returns false if nothing will ever end. */
  advance(): boolean {
    const { engine, delayed } = this;
    while (delayed.firstKey <= this.now) {
      const activity = delayed.shift() as Activity<Subject>;
      if (activity.amount === 0) activity.finished();
      else activity.bundle?.add(activity, activity.amount, this.now);
    }
    if (this.ended.length > 0) return true;
    for (let bundle; (bundle = this.paused.pop());) bundle.resume(this.now);
    if (this.hasSwitched) for (const activity of this.exposed) this.checkIsOn(activity);
    this.hasSwitched = false;

    const next = Math.min(engine.nextEnd(this.now), delayed.firstKey);
    const change = engine.nextChange();
    // Profiles can loop for ever. If a whole loop has set nothing in motion, no later one will.
    if (next === Infinity && (change === Infinity || change > engine.horizon(this.lastBusy))) return false;
    this.now = Math.min(next, change);
    if (next < Infinity) this.lastBusy = this.now;
    engine.advance(this.now);
    return true;
  }

  private begin(subject: Subject, from: Host, to: Host, bundle: Bundle | undefined, amount: number): Activity<Subject> {
    const activity = new Activity(this.started++, subject, from, to, bundle, amount, this.ended);
    if (from.profiles !== undefined || to.profiles !== undefined || bundle?.path.varying !== undefined) {
      this.checkIsOn(activity);
      this.exposed.add(activity);
    }
    return activity;
  }

  private checkIsOn({ subject, from, to, bundle }: Activity<Subject>): void {
    const host = [from, to].find((each) => !this.engine.isOn(each));
    if (!host && (!bundle || this.engine.isUp(bundle.path))) return;
    throw new GrasError(
      "TASK_FAILED",
      `${this.describe(subject)} failed at ${this.now} s: ${host ? `host ${quote(host.name)}` : "a link"} is off. ` +
        "To outlast an outage, run the graph with graphApp.",
    );
  }

  private bundleOf(from: Host, to: Host): Bundle {
    const { engine } = this;
    let bundles = this.bundles.get(from);
    if (bundles === undefined) this.bundles.set(from, (bundles = new Map<Host, Bundle>()));
    let bundle = bundles.get(to);
    if (bundle === undefined) bundles.set(to, (bundle = new Bundle(engine, engine.path(from, to), this.paused)));
    return bundle;
  }
}
