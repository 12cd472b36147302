/** A place in the code. Its stack is put into words only if somebody reads it. */
export interface Site {
  readonly stack?: string;
}

/** The callers of the function `above`. Each frame costs about a microsecond. */
export function captureSite(above: (...args: never[]) => unknown, frames: number): Site {
  const [site, limit] = [{}, Error.stackTraceLimit];
  Error.stackTraceLimit = frames;
  Error.captureStackTrace(site, above);
  Error.stackTraceLimit = limit;
  return site;
}

/** Runs `action` with room for that many frames, in the stacks that it makes and in those that it reads first. */
export function withFrames<Result>(frames: number, action: () => Result): Result {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = frames;
  try {
    return action();
  } finally {
    Error.stackTraceLimit = limit;
  }
}
