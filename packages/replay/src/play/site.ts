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
