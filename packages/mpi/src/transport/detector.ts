import type { Node } from "#core/public";

/**
 * Runs the work of failure detection, which is background work. Every connection that it opens and every close that it
 * hears would otherwise race with the program's messages, and multiply the orders that `explore` has to try.
 */
export class Detector {
  #held: (() => void)[] | undefined = [];

  constructor(node: Node) {
    void node.background().then(() => {
      const held = this.#held ?? [];
      this.#held = undefined;
      for (const work of held) work();
    });
  }

  run(work: () => void): void {
    if (this.#held === undefined) work();
    else this.#held.push(work);
  }
}
