import { laneOf } from "../run.js";
import { type Tally, drawArrows } from "./arrows.js";
import { drawFaultLines, drawFaultIntervals } from "./faults.js";
import { type Frame, type Rows, drawGrid, drawGutter } from "./frame.js";
import { drawMarks } from "./marks.js";
import { drawOperations, layOutOperations } from "./operations.js";
import type { Pen } from "./pen.js";
import { drawStates } from "./states.js";

export function drawLanes(pen: Pen, frame: Frame, rows: Rows): Tally {
  const { scene, selected, left } = frame;
  const top = (row: number): number => row * rows.height - rows.scrolled;
  for (let row = rows.first | 1; row <= rows.last; row += 2) pen.box("stripe", 0, top(row), pen.width, rows.height);
  drawGrid(pen, frame);
  // In a Gantt chart the tasks matter most, so the arrows pass behind them.
  const behind = scene.run.isGantt ? drawArrows(pen, frame, rows) : undefined;
  drawStates(pen, frame, rows);
  drawFaultIntervals(pen, frame, rows);
  drawFaultLines(pen, frame, rows);
  const operations = layOutOperations(pen, frame, rows);
  const tally = behind ?? drawArrows(pen, frame, rows);
  drawMarks(pen, frame, rows);
  drawOperations(pen, frame, operations);
  if (!scene.run.complete) drawCut(pen, frame);

  drawGutter(pen, frame);
  const selectedLane = selected && laneOf(scene.run, selected);
  for (let row = rows.first; row <= rows.last; row++) {
    const lane = scene.rows[row] ?? -1;
    if (lane === selectedLane) pen.box("tint", 0, top(row), left - 1, rows.height);
    pen.text("ink", scene.nameOf(lane), [12, rows.middle(row)], left - 20);
  }
  if (scene.rows.length === 0) {
    pen.text("muted", scene.run.lanes.length ? "No process matches the filter." : "The trace holds no process.", [
      left + 16,
      24,
    ]);
  }
  return tally;
}

/** A torn edge where the trace breaks off. */
function drawCut(pen: Pen, { scene, x }: Frame): void {
  const edge = x(scene.run.end);
  if (edge > pen.width) return;
  const teeth = Array.from(
    { length: pen.height / 6 + 2 },
    (_, tooth) => [edge + 2 + (tooth % 2) * 5, tooth * 6] as const,
  );
  pen.line("warn", teeth, 1.5);
}
