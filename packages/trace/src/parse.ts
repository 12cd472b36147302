import { createReadStream } from "node:fs";
import { GrasError } from "#core";
import { Column } from "./column.js";
import { fileError } from "./file-error.js";
import { FORMAT, type Header, type Line, eventsIn, MAX_EVENTS, MAX_LINE_LENGTH, VERSION } from "./format.js";
import { isRecord, SCHEMA } from "./schema.js";
import type { Event, Load } from "./trace.js";

/** What one file says, in the order that it says it. */
export interface TraceFile extends Header {
  readonly file: string;
  readonly complete: boolean;
  readonly events: Event[];
  readonly loads: readonly Load[];
  /** How much it counts towards `MAX_EVENTS`. */
  readonly size: number;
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
  readonly #events: Event[] = [];
  readonly #loads = new Map<number, Pick<Load, "kind" | "resource"> & { times: Column; values: Column }>();
  #loadTime = -Infinity;
  #size = 0;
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
    const loads = [...this.#loads.values()]
      .map(({ times, values, ...load }) => ({ ...load, times: times.numbers, values: values.numbers }))
      .filter(({ times }) => times.length > 0);
    return { ...this.#header, file: this.file, complete: this.#closed, events: this.#events, loads, size: this.#size };
  }

  #take(line: string): void {
    this.#checkLength(line);
    const record = parseRecord(line);
    if (!this.#header) return this.#takeHeader(record);
    if (typeof record?.e !== "string") {
      if (line.trim() === "") return;
      if (record?.format === FORMAT) throw this.#fault("a second trace starts here. Give each as a file of its own.");
      throw this.#damage("it is not an event in JSON");
    }
    this.#closed = record.e === "close";
    const wrongField = SCHEMA.get(record.e);
    if (!wrongField) return;
    const field = wrongField(record);
    if (field !== undefined) throw this.#damage(`"${field}" of this "${record.e}" event is missing or wrong`);
    this.#add(record as Line);
  }

  #add(line: Line): void {
    this.#size += eventsIn(line);
    if (this.#size > this.room) {
      throw this.#fault(`more than ${MAX_EVENTS} events in all. Give fewer files, or the first lines of each.`);
    }
    if (line.e === "load") this.#addShares(line.t, line.shares);
    else if (line.e !== "resource") this.#events.push(line);
    else if (this.#loads.has(line.id)) throw this.#damage(`resource ${line.id} has been named before`);
    else this.#loads.set(line.id, { kind: line.kind, resource: line.name, times: new Column(), values: new Column() });
  }

  /** A resource with no name is skipped, so that deleting its damaged line does open the rest. */
  #addShares(t: number, shares: readonly number[]): void {
    if (t < this.#loadTime) throw this.#damage("it is earlier than the load before it");
    this.#loadTime = t;
    for (let index = 0; index < shares.length; index += 2) {
      const load = this.#loads.get(shares[index] as number);
      load?.times.push(t);
      load?.values.push(shares[index + 1] as number);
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
