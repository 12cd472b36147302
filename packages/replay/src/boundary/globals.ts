import { type ActiveSimulation, type GlobalScope, type RunningGlobals, type RunningProcess, stepOutside } from "#sim";
import { type Machine, Source } from "../format/records.js";
import type { World } from "./world.js";

/** What the sandbox's stand-ins ask while a recorded or replayed process has its turn. */
export abstract class BoundaryGlobals implements ActiveSimulation {
  inside = false;
  abstract readonly process: RunningProcess & { readonly globals: RunningGlobals };

  constructor(
    readonly world: World,
    readonly machine: Machine,
  ) {}

  abstract watch(label: string, call: () => unknown, args: readonly unknown[]): unknown;
  abstract refuse(what: string): Error | undefined;
  abstract refuseExit(process: RunningProcess, code: number): Error;
  abstract uncaught(what: string, thrown: unknown): void;
  abstract isolate(): GlobalScope;

  outside<Result>(action: () => Result): Result {
    return stepOutside(this, action);
  }

  now(): number {
    return this.monotonicSeconds();
  }

  monotonicSeconds(): number {
    return this.world.read(Source.Monotonic) / 1000;
  }

  secondsSinceBoot(): number {
    return this.machine.bootSeconds + this.monotonicSeconds();
  }

  originMs(): number {
    return this.machine.timeOrigin;
  }

  wallMs(): number {
    return this.world.read(Source.Wall);
  }

  random(): number {
    return this.world.draw({ a: "draw", of: "Math.random", count: 0 });
  }

  fillRandom(bytes: Uint8Array): void {
    this.world.fillRandom(bytes);
  }

  randomInteger(count: number): number {
    return this.world.draw({ a: "draw", of: "integer", count });
  }
}
