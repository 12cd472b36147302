import { failureEvent } from "#core";
import { TraceWriter } from "#trace/writer";
import type { World } from "./world.js";

/** In real time: the most that a signal which ends the OS process can cost the file. */
const FLUSH_MS = 100;

/** A simulation's trace file. A simulation has no end of its own, so the file is whole and closed between runs. */
export class Recording {
  readonly #writer: TraceWriter;
  #running = false;

  constructor(
    private readonly world: World,
    file: string,
  ) {
    const writer = (this.#writer = new TraceWriter(file, { mode: "sim" }));
    world.startTracing((event) => {
      writer.write(event);
      if (!this.#running) writer.close();
    });
  }

  /** The failure of a run goes before that of its file. */
  async during(run: () => Promise<void>): Promise<void> {
    const { kernel } = this.world;
    this.#running = true;
    this.#writer.resume();
    const flusher = setInterval(() => this.#writer.flush(), FLUSH_MS).unref();
    let failure;
    try {
      await run();
    } catch (error) {
      this.#writer.write(failureEvent(kernel.now, error));
      throw error;
    } finally {
      clearInterval(flusher);
      kernel.engine.meter?.reportIdle(kernel.now);
      this.#running = false;
      failure = this.#writer.close();
    }
    if (failure) throw failure;
  }
}
