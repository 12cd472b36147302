/** A time in which a core is idle, and a node of a treap that is sorted by time. */
class Gap {
  left: Gap | undefined = undefined;
  right: Gap | undefined = undefined;
  /** Of all the gaps in its subtree. */
  longest: number;

  constructor(
    readonly start: number,
    public end: number,
    readonly priority: number,
  ) {
    this.longest = end - start;
  }

  update(): this {
    this.longest = Math.max(this.end - this.start, this.left?.longest ?? 0, this.right?.longest ?? 0);
    return this;
  }
}

/** When one core is idle. Both operations take logarithmic time, where a list would make HEFT quadratic. */
export class IdleTimes {
  #random = 1;
  #root = this.#gap(0, Infinity);

  /** The earliest time, from `ready` on, at which the core is idle for that long. */
  earliest(ready: number, duration: number): number {
    return Math.max(ready, firstFit(this.#root, ready, duration)?.start ?? Infinity);
  }

  /** Takes a time that `earliest` has offered. */
  reserve(start: number, end: number): void {
    this.#root = this.#split(this.#root, start, end);
  }

  #split(gap: Gap, start: number, end: number): Gap {
    if (start < gap.start) gap.left = this.#split(gap.left as Gap, start, end);
    else if (end > gap.end) gap.right = this.#split(gap.right as Gap, start, end);
    else {
      gap.right = prepend(gap.right, this.#gap(end, gap.end));
      gap.end = start;
    }
    return balanced(gap);
  }

  #gap(start: number, end: number): Gap {
    // Park and Miller's generator. The priorities shape only the tree, and never a schedule.
    this.#random = (this.#random * 48_271) % 2_147_483_647;
    return new Gap(start, end, this.#random);
  }
}

function firstFit(gap: Gap | undefined, ready: number, duration: number): Gap | undefined {
  if (gap === undefined || gap.longest < duration) return undefined;
  if (gap.end < ready + duration) return firstFit(gap.right, ready, duration);
  return (
    firstFit(gap.left, ready, duration) ??
    (gap.start + duration <= gap.end ? gap : firstFit(gap.right, ready, duration))
  );
}

function prepend(tree: Gap | undefined, gap: Gap): Gap {
  if (tree === undefined) return gap;
  tree.left = prepend(tree.left, gap);
  return balanced(tree);
}

/** Lifts the child that has just come to outrank its parent, if there is one. */
function balanced(gap: Gap): Gap {
  const { left, right } = gap;
  if (left !== undefined && left.priority > gap.priority) {
    gap.left = left.right;
    left.right = gap.update();
    return left.update();
  }
  if (right !== undefined && right.priority > gap.priority) {
    gap.right = right.left;
    right.left = gap.update();
    return right.update();
  }
  return gap.update();
}
