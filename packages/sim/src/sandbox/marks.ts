// The marks and measures of `performance`. Each process has its own, on its own clock.
import type { PerformanceEntry } from "node:perf_hooks";
import { outsideSimulation } from "./active.js";
import type { RunningGlobals } from "./process-globals.js";
import { type Fake, type Fn, inProcess, replace, type Replacement } from "./stand-in.js";

interface MeasureOptions {
  readonly start?: unknown;
  readonly end?: unknown;
  readonly duration?: unknown;
}

/** Node warns at this number. Here the oldest half then goes. */
const MAX_ENTRIES = 1_000_000;

const Mark = PerformanceMark as unknown as new (name: unknown, options: object) => PerformanceEntry;
const timelines = new WeakMap<RunningGlobals, Timeline>();

class Timeline {
  entries: PerformanceEntry[] = [];

  add(entry: PerformanceEntry): PerformanceEntry {
    if (this.entries.push(entry) > MAX_ENTRIES) this.entries.splice(0, MAX_ENTRIES / 2);
    return entry;
  }

  find(name: unknown, type: unknown): PerformanceEntry[] {
    return this.entries.filter((entry) => matches(entry, name, type)).sort((a, b) => a.startTime - b.startTime);
  }

  clear(name: unknown, type: string): void {
    this.entries = this.entries.filter((entry) => !matches(entry, name, type));
  }

  /** Turns the name of a mark into its time, and leaves anything else for Node to judge. */
  timeOf(mark: unknown): unknown {
    if (typeof mark !== "string") return mark;
    const entry = this.entries.findLast((each) => matches(each, mark, "mark"));
    if (entry) return entry.startTime;
    throw new DOMException(`The "${mark}" performance mark has not been set`, "SyntaxError");
  }
}

function matches(entry: PerformanceEntry, name: unknown, type: unknown): boolean {
  return (name === undefined || entry.name === name) && (type === undefined || entry.entryType === type);
}

function onTimeline(fake: (this: Fn, timeline: Timeline, ...args: unknown[]) => unknown): Fake {
  return inProcess(function ({ globals }, ...args) {
    const timeline = (globals && timelines.get(globals)) ?? new Timeline();
    if (globals) timelines.set(globals, timeline);
    return fake.call(this, timeline, ...args);
  });
}

const measure = onTimeline(function (timeline, name, startOrOptions, endMark) {
  const given: MeasureOptions = typeof startOrOptions === "object" ? { ...startOrOptions } : { start: startOrOptions };
  const { duration } = given;
  const endsByDuration = given.start !== undefined && duration !== undefined;
  const end = timeline.timeOf(endMark ?? given.end) ?? (endsByDuration ? undefined : performance.now());
  const start = timeline.timeOf(given.start) ?? (duration === undefined ? 0 : undefined);
  // Only Node can make one, and it then keeps it.
  const entry = outsideSimulation(() => {
    const made = this(name, { ...given, start, end }) as PerformanceEntry;
    performance.clearMeasures(made.name);
    return made;
  });
  return timeline.add(entry);
});

export const MARKS: Replacement[] = replace("performance", Object.getPrototypeOf(performance) as object, {
  mark: onTimeline((timeline, name, options) => {
    const { startTime = performance.now(), detail } = (options ?? {}) as { startTime?: number; detail?: unknown };
    return timeline.add(new Mark(name, { startTime, detail }));
  }),
  measure,
  clearMarks: onTimeline((timeline, name) => timeline.clear(name, "mark")),
  clearMeasures: onTimeline((timeline, name) => timeline.clear(name, "measure")),
  getEntries: onTimeline((timeline) => timeline.find(undefined, undefined)),
  getEntriesByName: onTimeline((timeline, name, type) => timeline.find(name, type)),
  getEntriesByType: onTimeline((timeline, type) => timeline.find(undefined, type)),
});
