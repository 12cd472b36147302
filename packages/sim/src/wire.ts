import type { Frame } from "#core";

/** One direction of a simulated connection. */
export interface Wire {
  readonly backlogBytes: number;
  /** Whether a link of its route is off, and whether it is using its links. */
  readonly cut: boolean;
  readonly busy: boolean;
  /** While this is true, all that is on it stays where it is. */
  stalled: boolean;
  /** Throws `NO_ROUTE`. */
  resolvePath(): unknown;
  /** These two throw a `GrasError` if the data has no way to go. */
  write(frame: Frame): void;
  fetch(frame: Frame, fetched: (arrived: boolean) => void): void;
  /** Tells the receiver, after all the rest, that the sender has closed. */
  end(): void;
  /** Drops all that is on its way. With a reason, that is then the one thing that it carries to the receiver. */
  break(reason?: string): void;
}
