import type { App } from "#core";
import type { Recording } from "#replay";
import { BAD_INPUT, explain, Failure, onStrayFailure } from "./failure.js";
import { captureLines } from "./lines.js";

export interface Listeners {
  /** @param time Set if the process is recorded, as a replay will have it. */
  stdout(line: string, time: number | undefined): void;
  stderr(line: string): void;
  strayFailure(message: string, thrown: unknown): void;
}

/** What `gras node` and the children of `gras run` put around an application. None of it is in a recording. */
export class LiveProcess {
  /** Set before `load`, or never. */
  recording: Recording | undefined = undefined;

  constructor(listeners: Listeners) {
    captureLines(process.stdout, (line) => {
      const time = this.recording?.printed(line, "stdout");
      this.#outside(() => listeners.stdout(line, time));
    });
    captureLines(process.stderr, (line) => {
      this.recording?.printed(line, "stderr");
      this.#outside(() => listeners.stderr(line));
    });
    onStrayFailure((message, ...thrown) => {
      if (thrown.length > 0) this.recording?.failed(thrown[0]);
      this.#outside(() => listeners.strayFailure(message, thrown[0]));
    });
  }

  async load(file: string): Promise<App> {
    if (this.recording === undefined) {
      (await import("#real")).routeGlobalFetch();
      return (await import("./loader.js")).loadApp(file);
    }
    try {
      return await this.recording.load(file);
    } catch (error) {
      const text = explain(error);
      throw new Failure(BAD_INPUT, text.startsWith(`${file} has `) ? text : `cannot load ${file}: ${text}`);
    }
  }

  #outside(action: () => void): void {
    if (this.recording === undefined) action();
    else this.recording.outside(action);
  }
}
