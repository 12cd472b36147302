import { type Dial, type KernelEvent, type Process, type Socket, type Steering, type World, kernelEvent } from "#sim";
import { type Option, type Progress, Queue } from "./queue.js";
import { Footprint, type Navigator, TIME, WORLD } from "./step.js";

interface Sighting {
  readonly id: string;
  readonly step: number;
  readonly time: number;
}

/**
 * Steers one run. It lists what could happen next (a delivery, a connection, a due event, or time passing), lets the
 * navigator choose, and notes what the choice touched.
 */
export class Helm implements Steering, Progress {
  step = -1;
  footprint = new Footprint();
  readonly #queues = new Set<Queue>();
  readonly #dials = new Map<Dial, Sighting>();
  #due = new Map<KernelEvent, Sighting>();
  /** The step in which each address began to listen. */
  readonly #listening = new Map<string, number>();
  readonly #serials = new Map<string, number>();
  /** The processes of this step, with their wake-ups before it. */
  readonly #touched = new Map<Process, number>();
  #current: Option | undefined = undefined;
  #resumed = false;

  /** @param watchers The indexes of the processes that are known to use the peers that dialled them. It adds to them. */
  constructor(
    private readonly world: World,
    private readonly navigator: Navigator,
    private readonly watchers: Set<number>,
  ) {}

  /** Every sender's close would race with every other message. So one is delivered only if it could be noticed. */
  notices({ inbound, owner }: Socket): boolean {
    if (!inbound) return true;
    const index = this.world.processes.indexOf(owner.process);
    if (owner.runtime.usesInboundPeers) this.watchers.add(index);
    return this.watchers.has(index);
  }

  wire(from: Socket, to: Socket): Queue {
    const queue = new Queue(this, `${this.#current?.id ?? this.#name(WORLD)}${to.inbound ? ">" : "<"}`, from, to);
    this.#queues.add(queue);
    return queue;
  }

  dial(dial: Dial): void {
    dial.obstacle = `nothing listens on ${dial.address}`;
    this.footprint.reads.add(`open ${dial.address}`);
    this.#dials.set(dial, this.#sight(dial.client.label));
  }

  listened(process: Process, address: string, listening: boolean): void {
    this.footprint.writes.add(`ports of ${process.host}`);
    if (listening) return void this.#listening.set(address, this.step);
    this.#listening.delete(address);
    this.footprint.writes.add(`open ${address}`);
  }

  fired({ owner }: KernelEvent): void {
    if (!owner) this.footprint.global = true;
    else if (!this.#touched.has(owner)) this.#touched.set(owner, owner.wakeups);
  }

  next(until: number): KernelEvent | undefined {
    const { kernel } = this.world;
    const options = this.#options();
    this.#finishStep(options);
    const timer = this.#racingTimer(until);
    if (this.#resumed) {
      // The scenario has acted between two calls of `run`, so nothing can move from one side of that to the other.
      this.#resumed = false;
      return this.#take([this.#timePasses(() => undefined)], false);
    }
    if (options.length === 0)
      return kernel.advance(until) ? this.#take([this.#timePasses(() => undefined)], false) : undefined;
    // A message that took longer than the silence would have cost its connection.
    const canWait = options.every(({ sentAt }) => sentAt !== undefined && timer - sentAt < this.world.limits.silence);
    if (canWait) options.push(this.#timePasses(() => kernel.advance(until)));
    return this.#take(options, timer !== Infinity);
  }

  stopped(): void {
    // The end of the run cuts short the daemons, even those that this time were quick enough to end first.
    const cutsShort = this.world.processes.some(({ daemon, state }) => daemon || state === "running");
    if (cutsShort) this.footprint.global = true;
    this.#options();
    this.#finishStep([]);
    this.#resumed = true;
  }

  #take(options: readonly Option[], timerIsRacing: boolean): KernelEvent {
    const { event } = (this.#current = this.navigator.choose(options, timerIsRacing));
    this.step++;
    this.footprint = new Footprint();
    this.world.kernel.at(event, Infinity);
    this.#due.delete(event);
    return event;
  }

  #finishStep(left: readonly Option[]): void {
    if (!this.#current) return;
    for (const [process, wakeups] of this.#touched) {
      this.footprint.writes.add(process.label);
      // An invariant can read any process's state, so no two steps that run code commute.
      if (process.wakeups !== wakeups && this.world.invariants.length > 0) this.footprint.writes.add("invariants");
    }
    this.#touched.clear();
    this.#current = undefined;
    this.navigator.took(this.footprint, left);
  }

  /** Oldest first, so that the first run is a fair one. */
  #options(): Option[] {
    const options = [...this.#dueEvents(), ...this.#connections()];
    for (const queue of this.#queues) {
      this.notices(queue.to);
      const { option } = queue;
      if (option) options.push(option);
      else if (!queue.to.open && queue.to.owner.runtime.ended) this.#queues.delete(queue);
    }
    const awake = options.filter(({ event }) => !event.owner?.parked);
    return awake.sort((a, b) => Math.max(...a.causes) - Math.max(...b.causes));
  }

  #dueEvents(): Option[] {
    const { future, now } = this.world.kernel;
    const events = future.filter(({ key }) => key <= now).sort((a, b) => a.order - b.order);
    this.#due = new Map(
      events.map((event) => [event, this.#due.get(event) ?? this.#sight(event.owner?.label ?? WORLD)]),
    );
    return Array.from(this.#due, ([event, { id, step }]) => {
      const { owner } = event;
      const text = owner
        ? `${owner.label} ${owner.state === "scheduled" ? "starts" : "wakes"}`
        : "a planned action runs";
      return { id, thread: owner?.label ?? WORLD, causes: [step], text, event };
    });
  }

  #connections(): Option[] {
    const options = [];
    for (const [dial, { id, step, time }] of this.#dials) {
      const listening = this.#listening.get(dial.address);
      if (dial.cancelled) this.#dials.delete(dial);
      if (dial.cancelled || listening === undefined) continue;
      const { process } = dial.client;
      const event = kernelEvent(process, () => {
        this.#dials.delete(dial);
        this.footprint.reads.add(`open ${dial.address}`);
        dial.event.fire();
      });
      const text = `${process.label} connects to ${dial.address}`;
      options.push({ id, thread: process.label, causes: [step, listening], text, event, sentAt: time });
    }
    return options;
  }

  /** When the next timer or computation ends, if messages could be that late. Default timeouts are not in the race. */
  #racingTimer(until: number): number {
    const { kernel, limits } = this.world;
    let time = Math.min(kernel.engine.nextEnd(kernel.now), kernel.engine.nextChange());
    let safetyNet = Infinity;
    for (const event of kernel.future) {
      const incarnation = event.owner?.incarnation;
      if (event === incarnation && incarnation.runtime.clock.first?.safetyNet)
        safetyNet = Math.min(safetyNet, event.key);
      else if (event.key > kernel.now) time = Math.min(time, event.key);
    }
    return time < safetyNet && time <= until && time - kernel.now < limits.silence ? time : Infinity;
  }

  #timePasses(fire: () => unknown): Option {
    return { id: TIME, thread: WORLD, causes: [], text: "time passes", event: kernelEvent(undefined, fire) };
  }

  #sight(thread: string): Sighting {
    return { id: this.#name(thread), step: this.step, time: this.world.kernel.now };
  }

  #name(thread: string): string {
    const serial = this.#serials.get(thread) ?? 0;
    this.#serials.set(thread, serial + 1);
    return `${thread}/${serial}`;
  }
}
