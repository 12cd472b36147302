import { sort } from "d3-array";
import {
  type Activity,
  type Entry,
  type Lane,
  type Load,
  type Mark,
  type Message,
  type Operation,
  type Run,
  isMessage,
} from "./run.js";
import type { Colour } from "./theme.js";
import { meanOverTime } from "./usage.js";

export interface Filter {
  /** Parts of names, in lower case. With none, every process shows. */
  readonly processes: readonly string[];
  readonly hiddenTypes: ReadonlySet<string>;
}

/** What the runs of a page share, so that they can be compared by eye. */
export interface Legend {
  readonly colours: ReadonlyMap<string, Colour>;
  readonly ranks: ReadonlyMap<string, number>;
  /** By the name of a span, and by the kind that the name begins with. */
  readonly spanColours: ReadonlyMap<string, Colour>;
  readonly kindColours: ReadonlyMap<string, Colour>;
}

/** What a filter leaves of a run. */
export class Scene {
  /** The index of the lane in each row. */
  readonly rows: readonly number[];
  /** For each lane its row, or -1. */
  readonly #rowOf: Int32Array;
  /** Those with at least one end in a row. */
  readonly messages: readonly Message[];
  /** Those that are drawn. */
  readonly marks: readonly Mark[];
  readonly operations: readonly Operation[];
  /** The CPUs of the rows' hosts, then all links, each with the busiest first. */
  readonly loads: readonly Load[];
  readonly #entries: readonly Entry[];

  constructor(
    readonly run: Run,
    readonly legend: Legend,
    { processes, hiddenTypes }: Filter,
  ) {
    const passes = ({ name }: Lane): boolean =>
      processes.length === 0 || processes.some((part) => name.toLowerCase().includes(part));
    const rank = (lane: number): number => legend.ranks.get(this.nameOf(lane)) ?? 0;
    this.rows = run.lanes.flatMap((lane, index) => (passes(lane) ? [index] : [])).sort((a, b) => rank(a) - rank(b));
    this.#rowOf = new Int32Array(run.lanes.length).fill(-1);
    this.rows.forEach((lane, row) => (this.#rowOf[lane] = row));
    this.messages = run.messages.filter(
      ({ type, from, to }) => !hiddenTypes.has(type) && (this.rowOf(from) >= 0 || this.rowOf(to) >= 0),
    );
    const marks = run.marks.filter(({ lane }) => this.rowOf(lane) >= 0);
    this.marks = run.isGantt ? [] : marks.filter(({ kind }) => kind !== "closed");
    this.operations = run.operations.filter(({ lane }) => this.rowOf(lane) >= 0);
    const hosts = new Set(this.rows.map((_, row) => this.hostIn(row)));
    const loads = run.loads.filter(({ kind, resource }) => kind === "link" || hosts.has(resource));
    this.loads = sort(
      loads,
      ({ kind }) => kind,
      (load) => -meanOverTime(run, load),
    );
    this.#entries = [...this.messages, ...marks, ...run.faults, ...this.operations].sort((a, b) => a.order - b.order);
  }

  rowOf(lane: number): number {
    return this.#rowOf[lane] ?? -1;
  }

  nameOf(lane: number): string {
    return this.run.lanes[lane]?.name ?? "";
  }

  timeAt(place: number): number {
    return this.run.spacing.timeAt(place);
  }

  secondsBetween(from: number, to: number): number {
    return this.timeAt(to) - this.timeAt(from);
  }

  hostIn(row: number): string {
    return this.run.lanes[this.rows[row] ?? -1]?.host ?? "";
  }

  colourOf({ type, fate, kind }: Message): Colour {
    return fate === "lost" || kind === "failure" ? "bad" : (this.legend.colours.get(type) ?? "ink");
  }

  fillOf({ state, detail }: Activity): Colour {
    if (state === "span") return this.legend.spanColours.get(detail) ?? state;
    return state === "off" ? "paper" : state;
  }

  entries(withTraffic: boolean): readonly Entry[] {
    return withTraffic
      ? this.#entries
      : this.#entries.filter((entry) => !isMessage(entry) && entry.kind !== "timer" && entry.kind !== "disk");
  }
}
