import type { Logger } from "pino";
import { LogSink } from "#core";
import type { World } from "./world.js";

const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;
/** How much of a message goes into its key. */
const MAX_KEY_CHARS = 200;

export type Stream = "stdout" | "stderr";

/** Tells a line from others in its turn. Stored recordings hold these, so it must not change. It is FNV-1a. */
export function keyOf(level: string, message: string): number {
  const text = `${level} ${message.slice(0, MAX_KEY_CHARS)}`;
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}

/**
 * A log whose times come from `World.line`, and not from the runtime's clock. The world hears of calls below the level
 * too, so that a replay at another level can tell an old call from one that has been added.
 */
export class BoundaryLog extends LogSink {
  /** That of the call in progress. */
  private key = 0;

  constructor(
    private readonly world: Pick<World, "line">,
    write: (line: string) => void,
    level: string,
  ) {
    super(write, level);
  }

  override logger(host: string, role: string, _now: () => number, tap?: (line: string) => void): Logger {
    // pino asks for the time once as it makes a logger.
    let isMade = false;
    const timeOfLine = (): number => {
      const { key } = this;
      this.key = 0;
      return isMade ? this.world.line(key, true) : 0;
    };
    const logger = super.logger(host, role, timeOfLine, tap);
    isMade = true;
    for (const level of LEVELS) logger[level] = this.keyed(level, logger[level], logger.isLevelEnabled(level));
    return logger;
  }

  private keyed(level: string, write: Logger["info"], isEnabled: boolean): Logger["info"] {
    const enter = ([first, second]: unknown[]): void => {
      const key = keyOf(level, typeof first === "string" ? first : typeof second === "string" ? second : "");
      if (isEnabled) this.key = key;
      else this.world.line(key, false);
    };
    // A child inherits this, and must stay the receiver.
    return function (this: Logger, ...args: unknown[]) {
      enter(args);
      Reflect.apply(write, this, args);
    };
  }
}
