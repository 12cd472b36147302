import { inspect } from "node:util";
import { checkPort } from "../address.js";
import { type Duration, toSeconds } from "../duration.js";
import { GrasError } from "../errors.js";
import { checkFunction, invalid } from "./arguments.js";
import { deadline } from "./clock.js";
import type { Runtime } from "./runtime.js";
import { Wait } from "./wait.js";

export class Sleep extends Wait<void> {
  readonly #wake = deadline(() => this.succeed());

  constructor(
    runtime: Runtime,
    private readonly duration: Duration,
  ) {
    super(runtime);
  }

  describe(): string {
    return `sleep(${inspect(this.duration)})`;
  }

  protected begin(): void {
    this.runtime.clock.set(this.#wake, this.runtime.backend.now() + toSeconds(this.duration, "sleep"));
  }

  protected override abandon(): void {
    this.runtime.clock.unset(this.#wake);
  }
}

/** Runs the work first, so that it reads the same state in both modes, and then charges for it. */
export class Compute extends Wait<unknown> {
  #stop: (() => void) | undefined = undefined;
  #begun = false;
  #abandoned = false;

  constructor(
    runtime: Runtime,
    protected flops: number,
    private readonly work: (() => unknown) | undefined,
  ) {
    super(runtime);
  }

  describe(): string {
    return `compute(${this.flops})`;
  }

  protected begin(): void {
    if (!Number.isFinite(this.flops) || this.flops < 0) {
      throw new GrasError("INVALID_ARGUMENT", `compute: expected flops (0 or more), got ${inspect(this.flops)}`);
    }
    if (this.work !== undefined) {
      checkFunction(this.work, "compute");
      this.runtime.backend.flush?.();
    }
    this.#begun = true;
    this.runtime.tracer?.computing(1);
    const result = this.work && this.perform(this.work);
    if (!(result instanceof Promise)) this.#charge(result);
    else result.then(this.#charge.bind(this), this.fail.bind(this));
  }

  protected perform(work: () => unknown): unknown {
    return work();
  }

  protected override abandon(): void {
    this.#abandoned = true;
    this.#stop?.();
  }

  protected override ended(): void {
    if (this.#begun) this.runtime.tracer?.computing(-1);
    super.ended();
  }

  #charge(result: unknown): void {
    if (!this.#abandoned) this.#stop = this.runtime.backend.compute(this.flops, () => this.succeed(result));
  }
}

/** A `compute` whose cost is known only once its work has run. */
export class Measure extends Compute {
  constructor(
    runtime: Runtime,
    private readonly timed: () => unknown,
    private readonly once: string | undefined,
  ) {
    super(runtime, 0, timed);
  }

  override describe(): string {
    return "measure()";
  }

  protected override begin(): void {
    checkFunction(this.timed, "measure");
    if (this.once !== undefined && typeof this.once !== "string") throw invalid("once", "a string", this.once);
    super.begin();
  }

  protected override perform(work: () => unknown): unknown {
    const stop = this.runtime.backend.stopwatch?.(this.once);
    const result = work();
    if (result instanceof Promise) {
      // The refusal is the one failure that the caller hears of.
      result.catch(() => undefined);
      throw new GrasError(
        "INVALID_ARGUMENT",
        "measure: the function must not be async, as other processes run while it waits and would be timed with it. " +
          "Measure each part between its awaits, or use compute(flops, fn).",
      );
    }
    if (stop) this.flops = stop();
    return result;
  }
}

export class Listen extends Wait<number> {
  constructor(
    runtime: Runtime,
    private readonly port: number,
  ) {
    super(runtime);
  }

  describe(): string {
    return `listen(${this.port})`;
  }

  protected begin(): void {
    checkPort(this.port);
    this.runtime.backend.listen(this.port).then((port) => {
      this.runtime.port ||= port;
      this.succeed(port);
    }, this.fail.bind(this));
  }
}
