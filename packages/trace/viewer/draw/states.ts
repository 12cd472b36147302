import { bisectRight } from "d3-array";
import { type Activity, type Lane, isDrawn } from "../run.js";
import type { Frame, Rows } from "./frame.js";
import type { Pen } from "./pen.js";
import { type Bar, drawTasks } from "./tasks.js";

/** A state narrower than this is drawn with its neighbours, as their share of a cell. */
const CELL_PIXELS = 2;
const MIN_LABEL_PIXELS = 60;
const SHADES = 4;
/** Each is drawn over those before it. */
const STATES = ["waiting", "running", "handling", "span", "computing"] as const;

export function drawStates(pen: Pen, frame: Frame, rows: Rows): void {
  const { scene, selected, x, left, right } = frame;
  for (let row = rows.first; row <= rows.last; row++) {
    const lane = scene.run.lanes[scene.rows[row] ?? -1];
    if (lane?.times.length) drawLane(pen, frame, lane, rows.middle(row), rows.half);
    else pen.text("muted", "not traced", [left + 8, rows.middle(row)]);
  }
  if (selected && "state" in selected && rows.shows(scene.rowOf(selected.lane))) {
    const [x0, x1] = [Math.max(left - 4, x(selected.t)) - 1, Math.min(right + 20, x(selected.until)) + 1];
    const middle = rows.middle(scene.rowOf(selected.lane));
    const [y0, y1] = [middle - rows.half - 1, middle + rows.half + 1];
    if (x0 < x1)
      pen.line(
        "accent",
        [
          [x0, y0],
          [x1, y0],
          [x1, y1],
          [x0, y1],
          [x0, y0],
        ],
        2,
      );
  }
}

function drawLane(pen: Pen, frame: Frame, { times, doing }: Lane, middle: number, half: number): void {
  const { scene, from, to, left, right } = frame;
  const pixelsPerSecond = (right - left) / (to - from);
  const cells = Math.ceil((right - left) / CELL_PIXELS) + 1;
  const shares = new Float32Array(cells * STATES.length);
  const end = bisectRight(times, to);
  const { activities, isGantt } = scene.run;
  const tasks: Bar[] = [];

  for (let index = Math.max(0, bisectRight(times, from) - 1); index < end; index++) {
    const activity = activities[doing[index] ?? -1];
    if (!activity || activity.state === "off" || !isDrawn(scene.run, activity)) continue;
    const x0 = Math.max(0, ((times[index] ?? 0) - from) * pixelsPerSecond);
    const width = Math.min(right - left, ((times[index + 1] ?? scene.run.end) - from) * pixelsPerSecond) - x0;
    if (isGantt && (width > 0 || x0 > 0)) tasks.push({ activity, left: left + x0, width });
    if (width >= CELL_PIXELS) {
      pen.box(scene.fillOf(activity), left + x0, middle - half, width > 8 ? width - 1 : width, 2 * half);
      if (width >= MIN_LABEL_PIXELS && half >= 6 && !isGantt) {
        pen.text(
          activity.state === "waiting" ? "muted" : "ink",
          labelOf(activity),
          [left + x0 + 7, middle + 0.5],
          width - 14,
        );
      }
    } else if (width > 0 || (width === 0 && activity.state === "handling")) {
      // A simulated handler takes no time, and should show all the same.
      const cell = STATES.indexOf(activity.state) * cells + Math.floor(x0 / CELL_PIXELS);
      shares[cell] = (shares[cell] ?? 0) + (width / CELL_PIXELS || 1);
    }
  }

  STATES.forEach((state, layer) => {
    let [start, shade] = [0, 0];
    for (let cell = 0; cell <= cells; cell++) {
      const share = cell < cells ? (shares[layer * cells + cell] ?? 0) : 0;
      const next = state === "waiting" && share > 0 ? SHADES : Math.min(SHADES, Math.ceil(share * SHADES));
      if (next === shade) continue;
      const width = (cell - start) * CELL_PIXELS;
      if (shade > 0)
        pen.box(state, left + start * CELL_PIXELS, middle - half, width, 2 * half, (shade + 1) / (SHADES + 1));
      [start, shade] = [cell, next];
    }
  });
  drawTasks(pen, frame, tasks, middle, half);
}

function labelOf({ state, detail }: Activity): string {
  if (state === "span") return detail;
  return state === "waiting" ? detail.replace(/(?<=\(\d+\.0*[1-9]\d\d)\d+(?=\))/, "…") : `${state} ${detail}`;
}
