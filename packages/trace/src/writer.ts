// The backends import this file alone, so that a run never loads the reader, the exports or the viewer.
import { closeSync, openSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { GrasError, TraceEvent } from "#core";
import { Condenser } from "./condenser.js";
import { fileError } from "./file-error.js";
import {
  CLOSE,
  FORMAT,
  type Header,
  type Line,
  eventsIn,
  MAX_EVENTS,
  MAX_LINE_LENGTH,
  RESUME,
  VERSION,
} from "./format.js";
import { checkTarget } from "./target.js";
import type { Event } from "./trace.js";

export { CLOSE, MAGIC } from "./format.js";
export { keepEarlier } from "./target.js";
export { checkTarget };

const BUFFER_LENGTH = 2 ** 16;
const SHORTENED_TEXT_LENGTH = 4096;

/** A descriptor that is open already. It is a class so that no user's option can pass for one. */
export class Pipe {
  constructor(readonly fd: number) {}
}

/** One exit listener serves them all, as Node warns about more than ten. */
const unclosed = new Set<TraceWriter>();

function onExit(): void {
  for (const writer of unclosed) writer.atExit();
}

/**
 * Streams events to a file. It is synchronous, because a simulation refuses other I/O and an exit waits for none.
 * A write that fails ends the trace and not the run: `close` reports it.
 */
export class TraceWriter {
  /** What to do if the OS process exits before `close`. */
  atExit: () => void = () => void this.close(false);
  readonly #condenser: Condenser | undefined;
  readonly #name: string;
  readonly #path: string;
  #fd: number | undefined = undefined;
  #buffer = "";
  #events = 0;
  #failure: GrasError | undefined = undefined;

  constructor(file: string | Pipe, header: Header) {
    if (!(file instanceof Pipe)) checkTarget(file);
    this.#name = file instanceof Pipe ? "the pipe to gras run" : file;
    this.#path = resolve(this.#name);
    this.#condenser = header.mode === "sim" ? new Condenser((line) => this.#encode(line)) : undefined;
    const line = JSON.stringify({ format: FORMAT, version: VERSION, ...header });
    this.#open(() => (file instanceof Pipe ? file.fd : openSync(this.#path, "w")), line);
    if (this.#failure) throw this.close() as GrasError;
  }

  write(event: TraceEvent): void {
    this.resume();
    if (this.#condenser) this.#condenser.add(event);
    else this.#encode(event as Event);
  }

  /** Takes an event that another writer has encoded. */
  writeLine(line: string, events = 1): void {
    this.resume();
    this.#events += events;
    if (this.#events <= MAX_EVENTS) this.#buffer += `${line}\n`;
    else if (this.#events - events <= MAX_EVENTS) {
      process.emitWarning(`${this.#name}: the trace stops at its limit of ${MAX_EVENTS} events. The run goes on.`);
    }
    if (this.#buffer.length >= BUFFER_LENGTH) this.flush();
  }

  flush(): void {
    const text = this.#buffer;
    this.#buffer = "";
    if (this.#fd === undefined || this.#failure || text === "") return;
    try {
      writeFileSync(this.#fd, text);
    } catch (error) {
      this.#failure = fileError(this.#name, "write the trace", error);
    }
  }

  /** Opens the file again after `close`. */
  resume(): void {
    if (this.#fd === undefined && !this.#failure) this.#open(() => openSync(this.#path, "a"), RESUME);
  }

  /** Returns the error of a write that has failed. */
  close(complete = true): GrasError | undefined {
    if (this.#fd === undefined) return this.#failure;
    this.#condenser?.drain();
    if (complete && this.#events <= MAX_EVENTS) this.#buffer += `${CLOSE}\n`;
    this.flush();
    try {
      closeSync(this.#fd);
    } catch (error) {
      this.#failure ??= fileError(this.#name, "write the trace", error);
    }
    this.#fd = undefined;
    unclosed.delete(this);
    if (unclosed.size === 0) process.off("exit", onExit);
    return this.#failure;
  }

  #encode(line: Line): void {
    const text = JSON.stringify(line);
    this.writeLine(text.length > MAX_LINE_LENGTH ? JSON.stringify(line, shorten) : text, eventsIn(line));
  }

  #open(open: () => number, firstLine: string): void {
    try {
      this.#fd = open();
    } catch (error) {
      this.#failure = fileError(this.#name, "write the trace", error);
      return;
    }
    if (unclosed.size === 0) process.on("exit", onExit);
    unclosed.add(this);
    this.#buffer = `${firstLine}\n`;
    this.flush();
  }
}

/** A simulated run that was kept in memory. */
export interface Recorded {
  readonly events: readonly TraceEvent[];
  readonly cutShort: boolean;
}

export function saveTrace(file: string, { events, cutShort }: Recorded): void {
  const writer = new TraceWriter(file, { mode: "sim" });
  for (const event of events) writer.write(event);
  const failure = writer.close(!cutShort);
  if (failure) throw failure;
}

function shorten(name: string, value: unknown): unknown {
  if (name === "fields") return undefined;
  if (name === "hosts") return [];
  if (typeof value !== "string" || value.length <= SHORTENED_TEXT_LENGTH) return value;
  return `${value.slice(0, SHORTENED_TEXT_LENGTH - 1).toWellFormed()}…`;
}
