/** Cuts what a process writes into lines. */
export interface LineCutter {
  push(chunk: Buffer): void;
  /** Passes on an unfinished last line. */
  flush(): void;
}

/** A caller that takes standard output and error, and gives what is written there to `Replay.written`. */
export interface ConsoleOwner {
  /** Each stream of each life has its own, as it had in the real run. */
  cutter(onLine: (line: string) => void): LineCutter;
  printError(line: string): void;
}
