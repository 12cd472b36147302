// Resources are immutable and keep their identity, so a simulation can key its own state on them and share a platform.

export interface Host {
  readonly name: string;
  /** Flops per second of one core. */
  readonly speed: number;
  readonly cores: number;
  readonly props: Readonly<Record<string, string>>;
}

/** A split-duplex link is two of these, named `_UP` and `_DOWN`. */
export interface Link {
  readonly name: string;
  /** Bytes per second. */
  readonly bandwidth: number;
  /** Seconds. */
  readonly latency: number;
  /** Every flow may use the whole bandwidth. */
  readonly fatpipe: boolean;
}

export interface Route {
  readonly links: readonly Link[];
  /** Seconds, one way. */
  readonly latency: number;
}
