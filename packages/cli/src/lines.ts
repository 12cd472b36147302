import { StringDecoder } from "node:string_decoder";

/** An unfinished line longer than this is passed on as it stands. */
const MAX_LINE_CHARS = 2 ** 26;

/** Cuts a stream of chunks into whole lines. */
export class Lines {
  readonly #decoder = new StringDecoder();
  readonly #onLine: (line: string) => void;
  #unfinished = "";

  constructor(onLine: (line: string) => void) {
    this.#onLine = onLine;
  }

  push(chunk: Buffer): void {
    const [first = "", ...others] = this.#decoder.write(chunk).split("\n");
    this.#unfinished += first;
    for (const next of others) {
      const line = this.#unfinished;
      this.#unfinished = next;
      this.#onLine(line);
    }
    if (this.#unfinished.length > MAX_LINE_CHARS) this.flush();
  }

  flush(): void {
    const line = this.#unfinished;
    this.#unfinished = "";
    if (line !== "") this.#onLine(line);
  }
}

/**
 * Diverts what the application writes to `process.stdout` or `process.stderr`, `console` included.
 * @returns A function that passes on an unfinished last line, as an exit also does.
 */
export function captureLines(stream: NodeJS.WriteStream, onLine: (line: string) => void): () => void {
  const lines = new Lines(onLine);
  captureWrites(stream, (chunk) => lines.push(chunk));
  process.on("exit", () => lines.flush());
  return () => lines.flush();
}

/** As `captureLines`, for a caller that cuts the lines itself. */
export function captureWrites(stream: NodeJS.WriteStream, onChunk: (chunk: Buffer) => void): void {
  // The lines go to a log, so `console` must not colour them.
  stream.isTTY = false;
  type Done = () => void;
  stream.write = (chunk: string | Uint8Array, encoding?: BufferEncoding | Done, done?: Done): boolean => {
    const charset = typeof encoding === "string" ? encoding : "utf8";
    onChunk(typeof chunk === "string" ? Buffer.from(chunk, charset) : Buffer.from(chunk));
    const callback = typeof encoding === "function" ? encoding : done;
    if (callback) process.nextTick(callback);
    return true;
  };
}
