export interface ActivityListener {
  /** Called from `Engine.advance`. It may only queue an event: the engine is not re-entrant. */
  finished(): void;
}

/** A transfer or a computation under way. */
export interface Activity {
  /** Its share of the resources at the last solve, in bytes or flops per second, before the bandwidth factor. */
  readonly rate: number;
}
