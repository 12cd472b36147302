import { type ErrorCode, GrasError } from "#core/errors";

/** A file being read, and the code that its faults get. */
export interface SourceFile {
  readonly name: string;
  readonly code: Extract<ErrorCode, "INVALID_PLATFORM" | "INVALID_DEPLOYMENT" | "INVALID_GRAPH">;
}

/** A fault that already says where it is. */
class LocatedError extends GrasError {}

/** One line of a file: what an error about its contents points to. */
export class Place {
  readonly file: SourceFile;
  readonly line: number;

  constructor(file: SourceFile, line: number) {
    this.file = file;
    this.line = line;
  }

  get source(): string {
    return `${this.file.name}:${this.line}`;
  }

  /** @param message The cause, then the remedy. */
  fault(message: string): GrasError {
    return new LocatedError(this.file.code, `${this.source}: ${message}`);
  }

  /** Runs code that knows nothing of files, and puts this place on the faults that it finds. */
  blame<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      throw this.locate(error);
    }
  }

  locate(error: unknown): unknown {
    if (!(error instanceof GrasError) || error.constructor === LocatedError) return error;
    const code = error.code === "UNSUPPORTED" ? error.code : this.file.code;
    return new LocatedError(code, `${this.source}: ${error.message}`);
  }
}
