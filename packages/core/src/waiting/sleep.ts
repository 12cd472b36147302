import { inspect } from "node:util";
import { type Duration, toSeconds } from "../base/duration.js";
import { type Clock, Deadline, type Expirable } from "./clock.js";
import type { Operation, Wait } from "./wait.js";

export class Sleep implements Operation<void>, Expirable {
  private readonly deadline: Deadline;
  private wait: Wait<void> | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly duration: Duration,
    safetyNet = false,
  ) {
    this.deadline = new Deadline(this, safetyNet);
  }

  begin(wait: Wait<void>): void {
    this.wait = wait;
    this.clock.set(this.deadline, this.clock.now() + toSeconds(this.duration, "sleep"));
  }

  describe(): string {
    return `sleep(${inspect(this.duration)})`;
  }

  abandon(): void {
    this.clock.unset(this.deadline);
  }

  expire(): void {
    this.wait?.succeed();
  }
}
