import { createReadStream } from "node:fs";
import { GrasError, type TraceEvent } from "#core";
import { fileError } from "./file-error.js";
import { FORMAT, type Header, MAX_EVENTS, MAX_LINE_LENGTH, VERSION } from "./format.js";
import { Repeats } from "./repeats.js";
import { isKnown, isRecord, wrongField } from "./schema.js";

/** What one file says, in the order that it says it. */
export interface TraceFile extends Header {
  readonly file: string;
  readonly complete: boolean;
  readonly events: TraceEvent[];
}

const NO_TRACE = "this is not a trace. Record one with --trace FILE.";

/** @param room How many events may still be read. */
export async function parseFile(file: string, room: number): Promise<TraceFile> {
  const parser = new Parser(file, room);
  try {
    for await (const chunk of createReadStream(file, { encoding: "utf8" })) {
      parser.push(chunk as string);
    }
  } catch (error) {
    throw fileError(file, "read the trace", error);
  }
  return parser.finish();
}

class Parser {
  readonly #events: TraceEvent[] = [];
  readonly #repeats = new Repeats();
  #header: Header | undefined = undefined;
  #closed = false;
  #lineNumber = 1;
  #rest = "";

  constructor(
    private readonly file: string,
    private readonly room: number,
  ) {}

  push(chunk: string): void {
    const lines = (this.#rest + chunk).split("\n");
    this.#rest = lines.pop() ?? "";
    for (const line of lines) {
      this.#take(line);
      this.#lineNumber++;
    }
    this.#checkLength(this.#rest);
  }

  finish(): TraceFile {
    if (parseRecord(this.#rest)) this.#take(this.#rest);
    else if (this.#rest.trim() !== "") this.#closed = false;
    if (!this.#header) throw this.#fault(NO_TRACE);
    return { ...this.#header, file: this.file, complete: this.#closed, events: this.#events };
  }

  #take(line: string): void {
    this.#checkLength(line);
    const repeat = this.#repeats.recall(line);
    if (repeat) return this.#add(repeat);
    const record = parseRecord(line);
    if (!this.#header) return this.#takeHeader(record);
    if (line.trim() === "") return;
    if (record?.format === FORMAT) throw this.#fault("a second trace starts here. Give each as a file of its own.");
    if (typeof record?.e !== "string") throw this.#damage("it is not an event in JSON");
    this.#closed = record.e === "close";
    if (!isKnown(record)) return;
    const field = wrongField(record);
    if (field !== undefined) throw this.#damage(`"${field}" of this "${record.e}" event is missing or wrong`);
    this.#repeats.remember(line, record as TraceEvent);
    this.#add(record as TraceEvent);
  }

  #add(event: TraceEvent): void {
    this.#closed = false;
    if (this.#events.push(event) > this.room) {
      throw this.#fault(`more than ${MAX_EVENTS} events in all. Give fewer files, or the first lines of each.`);
    }
  }

  #takeHeader(record: Record<string, unknown> | undefined): void {
    const { format, version, mode, epoch } = record ?? {};
    if (format !== FORMAT) throw this.#fault(NO_TRACE);
    if (typeof version === "number" && version > VERSION) {
      throw this.#fault(`this trace has version ${version}, and this gras-ts reads up to ${VERSION}. Upgrade gras-ts.`);
    }
    if (version !== VERSION || (mode !== "sim" && mode !== "real") || !Number.isFinite(epoch ?? 0)) {
      throw this.#fault("the header is damaged. It needs a version, and a mode of sim or real.");
    }
    this.#header = { mode, epoch: (epoch ?? undefined) as number | undefined };
  }

  #checkLength(line: string): void {
    if (line.length <= MAX_LINE_LENGTH) return;
    throw this.#header ? this.#damage(`it has more than ${MAX_LINE_LENGTH} characters`) : this.#fault(NO_TRACE);
  }

  #damage(how: string): GrasError {
    return this.#fault(`this line is damaged: ${how}. Delete the line to open the rest.`);
  }

  #fault(problem: string): GrasError {
    return new GrasError("FILE_ERROR", `${this.file}:${this.#lineNumber}: ${problem}`);
  }
}

function parseRecord(line: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(line);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
