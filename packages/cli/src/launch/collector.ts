import type { Readable } from "node:stream";
import { CLOSE, MAGIC, TraceWriter } from "#trace/writer";

/** Streams the traces of a launcher's children into one file, in whole lines, whenever one of them is killed. */
export class Collector {
  readonly #writer: TraceWriter;
  /** How many children have begun a trace and not closed it. */
  #open = 0;

  constructor(file: string) {
    this.#writer = new TraceWriter(file, { mode: "real" });
  }

  follow(pipe: Readable): void {
    let rest = "";
    pipe.setEncoding("utf8").on("data", (chunk: string) => {
      const lines = (rest + chunk).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines) {
        if (line.startsWith(MAGIC)) this.#open++;
        else if (line === CLOSE) this.#open--;
        else this.#writer.writeLine(line);
      }
      this.#writer.flush();
    });
  }

  /** Returns the error of a write that has failed. */
  close(): Error | undefined {
    return this.#writer.close(this.#open === 0);
  }
}
