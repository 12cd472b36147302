import type { Activity, Columns, Fault, Lane, Load, Mark, Message, RunData } from "../src/view/data.js";

export type { Activity, Fault, Lane, Load, Mark, Message };

export interface Run extends Omit<RunData, "messages" | "marks" | "lanes" | "loads"> {
  readonly lanes: readonly Lane[];
  readonly loads: readonly Load[];
  readonly messages: readonly Message[];
  readonly marks: readonly Mark[];
}

/** A stretch of time for which a process did one thing. */
export interface Span extends Activity {
  readonly lane: number;
  readonly index: number;
  readonly t: number;
  readonly until: number;
}

/** What can be a line of the log. */
export type Entry = Message | Mark | Fault;

/** What can be selected. */
export type Item = Entry | Span | Lane | Load;

export const isMessage = (item: Item): item is Message => "fate" in item;
export const isEntry = (item: Item): item is Entry => "order" in item;
export const timeOf = (entry: Entry | Span): number => ("sent" in entry ? entry.sent : entry.t);

export async function unpack(base64: string): Promise<Run> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = (await new Response(json).json()) as RunData;
  const fromGaps = (gaps: readonly number[]): number[] => {
    let ticks = 0;
    return gaps.map((gap) => (ticks += gap) / data.ticksPerSecond);
  };
  return {
    ...data,
    messages: rowsOf(data.messages),
    marks: rowsOf(data.marks),
    lanes: data.lanes.map(({ gaps, ...lane }) => ({ ...lane, times: fromGaps(gaps) })),
    loads: data.loads.map(({ gaps, ...load }) => ({ ...load, times: fromGaps(gaps) })),
  };
}

function rowsOf<Row>(columns: Columns<Row>): Row[] {
  const named = Object.entries<readonly unknown[]>(columns);
  return (named[0]?.[1] ?? []).map((_, index) => {
    const row: Record<string, unknown> = {};
    for (const [field, column] of named) row[field] = column[index];
    return row as Row;
  });
}

export function spanOf(run: Run, lane: number, index: number): Span | undefined {
  const { times = [], doing = [] } = run.lanes[lane] ?? {};
  const [t, activity] = [times[index], run.activities[doing[index] ?? -1]];
  return t === undefined || !activity ? undefined : { ...activity, lane, index, t, until: times[index + 1] ?? run.end };
}

export function laneOf(run: Run, item: Item): number | undefined {
  if (isMessage(item)) return item.from;
  if ("doing" in item) return run.lanes.indexOf(item);
  return "lane" in item ? item.lane : undefined;
}

/** When it began and ended. */
export function extentOf(item: Item): [number, number] | undefined {
  if (isMessage(item)) return [item.sent, item.fate === "untraced" ? item.sent : item.until];
  return "t" in item ? [item.t, "until" in item ? item.until : item.t] : undefined;
}
