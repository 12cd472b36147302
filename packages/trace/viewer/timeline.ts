import { bisectRight, max } from "d3-array";
import { part } from "./dom.js";
import { AXIS_PIXELS, drawAxis } from "./draw/axis.js";
import { flagsHeight } from "./draw/faults.js";
import type { Frame } from "./draw/frame.js";
import { drawLanes } from "./draw/lanes.js";
import { drawLoads } from "./draw/loads.js";
import { count } from "./format.js";
import { type Item, type Run, isDrawn, spanOf } from "./run.js";
import type { Scene } from "./scene.js";
import { Strip } from "./strip.js";
import { meanUsage } from "./usage.js";
import { Viewport } from "./viewport.js";

const [MIN_LANE_PIXELS, MAX_LANE_PIXELS, LOAD_PIXELS] = [24, 120, 20];
const [MIN_GUTTER_PIXELS, CHARACTER_PIXELS, TICK_PIXELS] = [160, 7.6, 120];
/** Plots that would all be flat lines start folded away, as do those of a Gantt chart, whose bars need the room. */
const NOTABLE_LOAD = 0.005;

/** The axis, the lanes and the load plots, over one viewport. */
export class Timeline {
  readonly viewport: Viewport;
  readonly lanes: Strip;
  readonly #axis: Strip;
  readonly #plots: Strip;
  #frame?: Frame;

  constructor(
    readonly root: HTMLElement,
    private readonly run: Run,
    changed: () => void,
  ) {
    this.#axis = new Strip(part(root, ".axis"), changed);
    this.lanes = new Strip(part(root, ".lanes"), changed);
    this.#plots = new Strip(part(root, ".loads"), changed);
    this.showsLoads = !run.isGantt && run.loads.some((load) => meanUsage(load, run.start, run.end) >= NOTABLE_LOAD);
    this.viewport = new Viewport(root, changed, (pixels) => this.lanes.root.scrollBy(0, -pixels));
    this.viewport.bound([run.start, run.end]);
    new ResizeObserver(() => this.#layOut()).observe(this.lanes.root);
  }

  get showsLoads(): boolean {
    return !this.#plots.root.hidden;
  }

  set showsLoads(shows: boolean) {
    this.#plots.root.hidden = !shows || this.run.loads.length === 0;
  }

  draw(scene: Scene, selected: Item | undefined): Frame {
    const {
      x,
      shown: [from, to],
    } = this.viewport;
    const [left = 0, right = 0] = x.range();
    const ticks = scene.run.spacing.ticks(x, (right - left) / TICK_PIXELS);
    const frame = (this.#frame = { scene, selected, x, from, to, left, right, ticks });

    const axisHeight = AXIS_PIXELS + flagsHeight(this.run.faults);
    drawAxis(this.#axis.begin(1, axisHeight)[0], frame);
    if (this.showsLoads) {
      const [pen, rows] = this.#plots.begin(scene.loads.length, LOAD_PIXELS);
      drawLoads(pen, frame, rows);
    }
    const room = this.lanes.root.clientHeight - 1;
    const height = Math.max(MIN_LANE_PIXELS, Math.min(MAX_LANE_PIXELS, Math.floor(room / scene.rows.length)));
    const [pen, rows] = this.lanes.begin(scene.rows.length, height, room, this.run.isGantt);
    const { drawn, inView } = drawLanes(pen, frame, rows);

    const note = part(this.root, ".note");
    note.hidden = drawn === inView;
    note.style.top = `${axisHeight + 4}px`;
    note.textContent = `${drawn} of ${count(inView, "arrow")} drawn. Zoom in for all.`;
    return frame;
  }

  /** Draws a line at a time, or takes it away. */
  point(t: number | undefined): void {
    const [from, to] = this.viewport.shown;
    const cursor = part(this.root, ".cursor");
    cursor.hidden = t === undefined || t < from || t > to;
    if (t !== undefined) cursor.style.left = `${this.viewport.x(t)}px`;
  }

  itemAt({ target, offsetX, offsetY }: MouseEvent): Item | undefined {
    if (!this.#frame) return undefined;
    if (target === this.#axis.canvas) return this.#axis.pen?.itemAt([offsetX, offsetY]);
    if (target === this.#plots.canvas) return this.#frame.scene.loads[this.#plots.rows.at(offsetY)];
    if (target !== this.lanes.canvas) return undefined;

    const { scene, x, left } = this.#frame;
    const { pen, rows } = this.lanes;
    const row = rows.at(offsetY);
    const lane = scene.rows[row] ?? -1;
    if (offsetX < left) return scene.run.lanes[lane];
    const drawn = pen?.itemAt([offsetX, offsetY]);
    if (drawn || Math.abs(offsetY - rows.middle(row)) > rows.half) return drawn;
    const t = x.invert(offsetX);
    const span = spanOf(scene.run, lane, bisectRight(scene.run.lanes[lane]?.times ?? [], t) - 1);
    return span && isDrawn(scene.run, span) && t <= span.until ? span : undefined;
  }

  #layOut(): void {
    const width = this.lanes.root.clientWidth;
    const lanes = max(this.run.lanes, ({ name }) => name.length) ?? 0;
    const loads = this.showsLoads ? (max(this.run.loads, ({ resource }) => resource.length + 7) ?? 0) : 0;
    const names = 24 + CHARACTER_PIXELS * Math.max(lanes, loads);
    const left = Math.round(Math.min(width / 3, Math.max(MIN_GUTTER_PIXELS, names)));
    this.viewport.place(left, Math.max(left + 1, width));
  }
}
