import type {
  Activity,
  Fault,
  Lane,
  Load as TimedLoad,
  Mark,
  Message,
  Operation,
  Run as TimedRun,
} from "../src/view/data.js";
import type { Spacing } from "./spacing.js";

export type { Activity, Fault, Lane, Mark, Message, Operation };

/** Whatever it calls a time is a place on the axis. That is the time only as `spacing` reads it. */
export interface Run extends TimedRun {
  readonly spacing: Spacing;
  readonly loads: readonly Load[];
}

export interface Load extends TimedLoad {
  /** The same in seconds, if this one is spaced by order. */
  readonly timed?: TimedLoad;
}

/** A stretch of time for which a process did one thing. */
export interface Span extends Activity {
  readonly lane: number;
  readonly index: number;
  readonly t: number;
  readonly until: number;
}

/** What can be a line of the log. */
export type Entry = Message | Mark | Fault | Operation;

/** What can be selected. */
export type Item = Entry | Span | Lane | Load;

export const isMessage = (item: Item): item is Message => "fate" in item;
export const isOperation = (item: Item): item is Operation => "stuck" in item;
export const isEntry = (item: Item): item is Entry => "order" in item;
export const timeOf = (entry: Entry | Span): number => ("sent" in entry ? entry.sent : entry.t);

/** A Gantt chart is blank between its tasks. */
export const isDrawn = ({ isGantt }: Run, { state }: Activity): boolean =>
  isGantt ? state === "span" : state !== "off";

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
