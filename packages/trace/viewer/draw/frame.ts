import type { ScaleLinear } from "d3-scale";
import type { Item } from "../run.js";
import type { Scene } from "../scene.js";
import { FONT, type Pen } from "./pen.js";

/** What every part of one picture of the timeline is drawn from. */
export interface Frame {
  readonly scene: Scene;
  readonly selected: Item | undefined;
  readonly x: ScaleLinear<number, number>;
  /** The times in view. */
  readonly from: number;
  readonly to: number;
  /** The pixels of those times. The names are to the left. */
  readonly left: number;
  readonly right: number;
  readonly ticks: readonly number[];
}

/** Where the rows of a strip lie on its canvas. */
export class Rows {
  readonly first: number;
  readonly last: number;
  /** Half the height of the bar that shows the states. */
  readonly half: number;

  constructor(
    count: number,
    readonly height: number,
    readonly scrolled: number,
    canvasHeight: number,
    hasTallBars = false,
  ) {
    this.first = this.at(0);
    this.last = Math.min(count - 1, this.at(canvasHeight - 1));
    this.half = hasTallBars ? Math.min(17, Math.round(height / 3)) : Math.min(9, Math.round(height / 4));
  }

  at(y: number): number {
    return Math.floor((y + this.scrolled) / this.height);
  }

  middle(row: number): number {
    return Math.round((row + 0.5) * this.height - this.scrolled);
  }

  shows(row: number): boolean {
    return row >= this.first && row <= this.last;
  }
}

export function drawGrid(pen: Pen, { x, ticks }: Frame): void {
  for (const tick of ticks) pen.box("grid", Math.round(x(tick)), 0, 1, pen.height);
}

/** Covers what has been drawn to the left of the plot, and readies the pen for names. */
export function drawGutter(pen: Pen, { left }: Frame): void {
  pen.box("paper", 0, 0, left, pen.height);
  pen.box("rule", left - 1, 0, 1, pen.height);
  pen.context.font = FONT;
}
