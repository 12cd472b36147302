import { bisectRight } from "d3-array";
import { listOperations, showFailure } from "./banner.js";
import { byOrder, counterpartOf } from "./by-order.js";
import { detailsOf, partnerOf } from "./details.js";
import { find, part } from "./dom.js";
import { count, duration, oneLine, timeFormat } from "./format.js";
import { Log } from "./log.js";
import { Overview } from "./overview.js";
import { type Item, type Run, extentOf, isDrawn, isEntry, isOperation, laneOf, spanOf } from "./run.js";
import { type Filter, type Legend, Scene } from "./scene.js";
import type { Interval, Spacing } from "./spacing.js";
import { Timeline } from "./timeline.js";
import { showTooltip } from "./tooltip.js";
import { summaryOf } from "./words.js";

/** The least that a switch of the spacing shows, as a stretch of one may be a mere point of the other. */
const LEAST_SHOWN = { time: 1e-6, order: 16 };

/** Shows one run, and keeps its timeline, log and details in step. */
export class Pane {
  readonly timeline: Timeline;
  readonly log: Log;
  /** Called when another stretch of time has come into view. */
  onMove: (shown: Interval) => void = () => undefined;
  readonly #overview: Overview;
  readonly #traffic: HTMLInputElement;
  #scene: Scene;
  #filter: Filter = { processes: [], hiddenTypes: new Set() };
  #ordered: Run | undefined;
  /** The times that it can zoom out to. */
  #bounds: Interval;
  #selected: Item | undefined;
  #drawn: Interval = [0, 0];
  #isStale = false;

  constructor(
    readonly root: HTMLElement,
    readonly timed: Run,
    private readonly legend: Legend,
  ) {
    const redraw = (): void => this.redraw();
    this.#scene = new Scene(timed, legend, this.#filter);
    this.#bounds = [timed.start, timed.end];
    this.timeline = new Timeline(part(root, ".timeline"), timed, redraw);
    this.#overview = new Overview(part(root, ".overview"), this.timeline.viewport);
    this.log = new Log(part(root, ".rows"), {
      select: (entry) => this.select(entry),
      point: (t) => this.timeline.point(t),
      scrolled: redraw,
    });
    this.#traffic = find(root, ".log input", HTMLInputElement);
    this.#traffic.addEventListener("change", () => this.#fillLog());
    this.#offerLoads();
    this.#listenToPointer(this.timeline.root);
    describe(root, timed);
    this.#offerFailure();
    this.#fillLog();
    this.select(undefined);
  }

  /** As it is spaced now. */
  get run(): Run {
    return this.#scene.run;
  }

  filter(filter: Filter): void {
    this.#scene = new Scene(this.run, this.legend, (this.#filter = filter));
    this.#fillLog();
    this.select(undefined);
  }

  /** The same events stay in view, and the same one selected. */
  space(by: Spacing["by"]): void {
    const { viewport } = this.timeline;
    const [before, times, wasWhole] = [this.run, this.#timesOf(viewport.shown), viewport.showsWhole];
    const run = by === "time" ? this.timed : (this.#ordered ??= byOrder(this.timed));
    this.#scene = new Scene(run, this.legend, this.#filter);
    this.#selected &&= counterpartOf(this.#selected, before, run);
    this.bound(this.#bounds);
    if (!wasWhole) this.showTimes(times);
    this.#fillLog();
    this.select(this.#selected, true);
  }

  bound(times: Interval): void {
    const { spacing, start, end } = this.run;
    this.#bounds = times;
    this.timeline.viewport.bound(spacing.by === "time" ? times : [start, end]);
  }

  showTimes(times: Interval): void {
    const { spacing } = this.run;
    const [from, to] = spacing.placesOf(times);
    const margin = Math.max(0, LEAST_SHOWN[spacing.by] - (to - from)) / 2;
    this.timeline.viewport.show([from - margin, to + margin]);
  }

  /** @param inPlace Whether to leave the timeline as it is, as when the item was clicked there. */
  select(item: Item | undefined, inPlace = false): void {
    this.#selected = item;
    const details = part(this.root, ".details");
    if (details.contains(document.activeElement)) details.focus();
    details.replaceChildren(...detailsOf(this.#scene, item, this));
    if (item && isEntry(item)) this.log.reveal(item);
    else if (item && "t" in item) this.log.scrollToTime(item.t);
    if (item && !inPlace) {
      const [extent, row] = [extentOf(item), this.#scene.rowOf(laneOf(this.run, item) ?? -1)];
      if (extent) this.timeline.viewport.reveal(extent[0]);
      if (row >= 0) this.timeline.lanes.reveal(row);
    }
    this.redraw();
  }

  stepEntry(step: number): void {
    this.select(this.log.neighbour(this.#selected, step, this.timeline.viewport.shown));
  }

  stepLane(step: 1 | -1): void {
    const { rows } = this.#scene;
    const row = this.#scene.rowOf((this.#selected && laneOf(this.run, this.#selected)) ?? -1);
    this.select(this.run.lanes[rows[Math.max(0, Math.min(rows.length - 1, row + step))] ?? -1]);
  }

  /** Through the states of the selected item's process, or else of the first in view. */
  stepState(step: 1 | -1): void {
    const selected = this.#selected;
    const lane = (selected && laneOf(this.run, selected)) ?? this.#scene.rows[this.timeline.lanes.rows.first] ?? -1;
    const t = this.#extent?.[0] ?? this.timeline.viewport.shown[0];
    let index =
      selected && "state" in selected
        ? selected.index + step
        : Math.max(0, bisectRight(this.run.lanes[lane]?.times ?? [], t) - 1);
    const next = spanOf(this.run, lane, index);
    if (next && !isDrawn(this.run, next)) index += step;
    this.select(spanOf(this.run, lane, index) ?? selected);
  }

  selectPartner(): void {
    const partner = this.#selected && partnerOf(this.run, this.#selected);
    if (partner) this.select(partner);
  }

  /** The first step shows them all, and selects the one that no order explains. */
  stepOperation(): void {
    const { operations } = this.run;
    const selected = this.#selected;
    if (selected && isOperation(selected)) {
      return this.select(operations[(operations.indexOf(selected) + 1) % operations.length]);
    }
    if (operations.length === 0) return;
    const places = operations.flatMap(({ t, until, hasEnded }) => (hasEnded ? [t, until] : [t]));
    const [from, to] = [Math.min(...places), Math.max(...places)];
    const margin = (to - from) / 8 || LEAST_SHOWN[this.run.spacing.by];
    this.timeline.viewport.show([from - margin, to + margin]);
    this.select(operations.find(({ stuck }) => stuck) ?? operations[0]);
  }

  zoomBy(factor: number): void {
    this.timeline.viewport.zoomBy(factor, this.#extent?.[0]);
  }

  zoomToSelection(): void {
    const { viewport } = this.timeline;
    if (!this.#extent) return;
    const [from, to] = this.#extent;
    const margin = (to - from) / 2 || (viewport.shown[1] - viewport.shown[0]) / 16;
    viewport.show([from - margin, to + margin]);
  }

  redraw(): void {
    if (this.#isStale) return;
    this.#isStale = true;
    requestAnimationFrame(() => this.#draw());
  }

  get #extent(): Interval | undefined {
    return this.#selected && extentOf(this.#selected);
  }

  #timesOf([from, to]: Interval): Interval {
    return [this.#scene.timeAt(from), this.#scene.timeAt(to)];
  }

  #draw(): void {
    this.#isStale = false;
    const { shown } = this.timeline.viewport;
    // The first frame may come before the timeline knows its width.
    if (this.timeline.viewport.x.range()[0] === 0) return;
    if (shown[0] !== this.#drawn[0] || shown[1] !== this.#drawn[1]) this.#follow(shown);
    this.#overview.draw(this.timeline.draw(this.#scene, this.#selected));
    this.log.draw(this.#scene, this.#selected, shown);
  }

  /** Brings the log to the time in view: to the selected line if it is there, and else to the first. */
  #follow(shown: Interval): void {
    const [from, to] = (this.#drawn = shown);
    const t = this.#extent?.[0] ?? NaN;
    if (this.#selected && isEntry(this.#selected) && t >= from && t <= to) this.log.reveal(this.#selected);
    else this.log.scrollToTime(from);
    const [first, last] = this.#timesOf(shown);
    const format = timeFormat(last, (last - first) / 100 || LEAST_SHOWN.time);
    part(this.root, ".window").textContent =
      `${format(Math.max(first, this.timed.start))} to ${format(Math.min(last, this.timed.end))}`;
    this.timeline.point(undefined);
    this.onMove([first, last]);
  }

  #offerFailure(): void {
    const { root, timed } = this;
    const select = (item: Item): void => this.select(counterpartOf(item, timed, this.run));
    showFailure(part(root, ".failure"), timed, select);
    listOperations(part(root, ".operations"), timed, (operation) => {
      select(operation);
      this.zoomToSelection();
    });
    part(root, ".operations .all").addEventListener("click", () => this.stepOperation());
  }

  #offerLoads(): void {
    const box = find(this.root, ".plots input", HTMLInputElement);
    part(this.root, ".plots").hidden = this.run.loads.length === 0;
    box.checked = this.timeline.showsLoads;
    box.addEventListener("change", () => (this.timeline.showsLoads = box.checked));
  }

  #fillLog(): void {
    this.log.fill(this.#scene, this.#scene.entries(this.#traffic.checked));
    this.#follow(this.timeline.viewport.shown);
    this.redraw();
  }

  #listenToPointer(area: HTMLElement): void {
    area.addEventListener("click", (event) => {
      area.focus();
      if (event.target instanceof HTMLCanvasElement) this.select(this.timeline.itemAt(event), true);
    });
    area.addEventListener("dblclick", () => this.zoomToSelection());
    area.addEventListener("pointermove", (event) => {
      const item = event.buttons ? undefined : this.timeline.itemAt(event);
      area.style.cursor = item ? "pointer" : "";
      showTooltip(event, item && summaryOf(this.#scene, item));
    });
    for (const type of ["pointerleave", "wheel"] as const)
      area.addEventListener(type, (event) => showTooltip(event, undefined), true);
  }
}

function describe(root: HTMLElement, run: Run): void {
  const { name, mode, complete, lanes, messages, faults, start, end } = run;
  const lost = messages.filter(({ fate }) => fate === "lost").length;
  const struck = faults.filter(({ nature, kind }) => nature === "fault" && kind !== "disk-loss").length;
  root.ariaLabel = part(root, "h1").textContent = oneLine(name);
  part(root, ".mode").textContent = mode === "sim" ? "simulated" : "real";
  part(root, ".cut").hidden = complete;
  part(root, ".counts").textContent = [
    run.isGantt
      ? `${count(run.marks.length, "task")} on ${count(new Set(lanes.map(({ host }) => host)).size, "host")}`
      : count(lanes.length, "process", "processes"),
    count(messages.length, run.isGantt ? "transfer" : "message"),
    ...(lost > 0 ? [count(lost, "lost", "lost")] : []),
    ...(struck > 0 ? [count(struck, "fault")] : []),
    duration(end - start),
  ].join(" · ");
}
