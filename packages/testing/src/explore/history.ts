import { type Footprint, type Move, TIME } from "./step.js";

interface Step {
  readonly move: Move;
  /** For each thread, the last of its steps that this one had to follow. */
  readonly clock: Map<string, number>;
  /** The steps that it directly had to follow. */
  readonly after: readonly number[];
}

/** The happens-before order of one run's steps. */
export class History {
  readonly #steps: Step[] = [];
  readonly #lastWrite = new Map<string, number>();
  readonly #readsSince = new Map<string, number[]>();
  readonly #lastOfThread = new Map<string, number>();
  #lastGlobal = -1;

  /** Adds a step. Returns the earlier ones that it is in a race with: it conflicts with them, and could have gone first. */
  add(move: Move, footprint: Footprint): number[] {
    const index = this.#steps.length;
    const after = [...new Set([...move.causes, ...this.#conflicts(footprint)])].filter((earlier) => earlier >= 0);
    const clock = new Map<string, number>();
    for (const earlier of after) {
      for (const [thread, last] of this.#at(earlier).clock) clock.set(thread, Math.max(last, clock.get(thread) ?? -1));
    }
    this.#steps.push({ move, after, clock: clock.set(move.thread, index) });

    this.#lastOfThread.set(move.thread, index);
    if (footprint.global) this.#lastGlobal = index;
    for (const resource of footprint.reads) {
      const readers = this.#readsSince.get(resource);
      if (readers) readers.push(index);
      else this.#readsSince.set(resource, [index]);
    }
    for (const resource of footprint.writes) {
      this.#lastWrite.set(resource, index);
      this.#readsSince.delete(resource);
    }
    if (move.id === TIME) return [];
    return after.filter(
      (earlier) =>
        !move.causes.includes(earlier) && !after.some((other) => other !== earlier && this.#precedes(earlier, other)),
    );
  }

  /** The moves that could be made in place of step `rival`, on the way to taking the last step before it. */
  openers(rival: number): string[] {
    return this.#steps
      .slice(rival + 1)
      .filter(({ after }, offset, later) =>
        after.every((earlier) => earlier < rival || (earlier === rival && offset === later.length - 1)),
      )
      .map(({ move }) => move.id);
  }

  #conflicts({ reads, writes, global }: Footprint): number[] {
    if (global) return [...this.#lastOfThread.values()];
    const writers = [...reads, ...writes].map((resource) => this.#lastWrite.get(resource) ?? -1);
    return [this.#lastGlobal, ...writers, ...[...writes].flatMap((resource) => this.#readsSince.get(resource) ?? [])];
  }

  #precedes(earlier: number, later: number): boolean {
    return (this.#at(later).clock.get(this.#at(earlier).move.thread) ?? -1) >= earlier;
  }

  #at(index: number): Step {
    return this.#steps[index] as Step;
  }
}
