import type { TraceEvent } from "#core";

const START = '{"t":';
const MAX_REMEMBERED = 2 ** 14;

/**
 * Three lines in four tell of a state or a load, and differ from an earlier one only in their time. Copying that event
 * costs much less than parsing and checking the line.
 */
export class Repeats {
  readonly #byRest = new Map<string, TraceEvent>();
  #timeText = "";
  #time = NaN;

  remember(line: string, event: TraceEvent): void {
    if ((event.e !== "load" && event.e !== "state") || this.#byRest.size >= MAX_REMEMBERED) return;
    if (line.startsWith(START)) this.#byRest.set(line.slice(line.indexOf(",")), event);
  }

  recall(line: string): TraceEvent | undefined {
    const comma = line.indexOf(",");
    const earlier = this.#byRest.get(line.slice(comma));
    if (!earlier || !line.startsWith(START)) return undefined;
    const text = line.slice(START.length, comma);
    if (text !== this.#timeText) this.#time = /^[\d.e+-]+$/.test(text) ? Number(text) : NaN;
    this.#timeText = text;
    return Number.isFinite(this.#time) ? { ...earlier, t: this.#time } : undefined;
  }
}
