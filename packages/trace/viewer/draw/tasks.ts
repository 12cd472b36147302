import { oneLine } from "../format.js";
import type { Activity } from "../run.js";
import type { Frame } from "./frame.js";
import type { Pen } from "./pen.js";

const PADDING = 5;
const LINE_PIXELS = 13;
/** Of the room for a name that is cut short. */
const MIN_NAME_PIXELS = 24;
/** A bar this wide keeps its name, however long that is. */
const AMPLE_PIXELS = 120;

export interface Bar {
  readonly activity: Activity;
  readonly left: number;
  readonly width: number;
}

/** Frames the critical tasks in one row of a Gantt chart, and names each on its bar or in the free room beside it. */
export function drawTasks(pen: Pen, frame: Frame, bars: readonly Bar[], middle: number, half: number): void {
  let taken = frame.left;
  bars.forEach(({ activity, left, width }, index) => {
    if (activity.critical) pen.outline("ink", left, middle - half, width > 8 ? width - 1 : width, 2 * half);
    const right = left + width;
    const inside = width - 2 * PADDING;
    const before = left - taken - 2 * PADDING;
    const after = (bars[index + 1]?.left ?? pen.width) - right - 2 * PADDING;
    taken = right;
    if (Math.max(inside, before, after) < MIN_NAME_PIXELS) return;

    const lines = linesOf(oneLine(activity.detail), half);
    const needed = Math.max(...lines.map((line) => pen.widthOf(line)));
    const write = (x: number, room: number): void =>
      lines.forEach((line, row) => {
        pen.text("ink", line, [x, middle + 0.5 + (row - (lines.length - 1) / 2) * LINE_PIXELS], room);
      });
    const beside = (x: number): void => {
      pen.box("paper", x - 2, middle - half + 2, needed + 4, 2 * half - 4, 0.8);
      write(x, needed);
    };
    if (inside >= Math.min(needed, AMPLE_PIXELS)) write(left + PADDING, inside);
    else if (needed <= after) {
      beside(right + PADDING);
      taken += PADDING + needed;
    } else if (needed <= before) beside(left - PADDING - needed);
    else if (inside >= MIN_NAME_PIXELS) write(left + PADDING, inside);
  });
}

function linesOf(name: string, half: number): string[] {
  const space = name.indexOf(" ");
  return space > 0 && half >= LINE_PIXELS ? [name.slice(0, space), name.slice(space + 1)] : [name];
}
