import { oneLine } from "../format.js";
import type { Item } from "../run.js";
import { type Colour, paint } from "../theme.js";

export type Point = readonly [x: number, y: number];

export const FONT = "12px system-ui, sans-serif";
export const SMALL_FONT = "11px system-ui, sans-serif";
const REACH_PIXELS = 6;

/** Draws one frame on a canvas, in CSS pixels, and remembers what it drew where. */
export class Pen {
  readonly context: CanvasRenderingContext2D;
  readonly #targets: { item: Item; from: Point; to: Point }[] = [];
  readonly #labels: { left: number; right: number; y: number }[] = [];

  constructor(
    canvas: HTMLCanvasElement,
    readonly width: number,
    readonly height: number,
  ) {
    const [columns, rows] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
    if (canvas.width !== columns || canvas.height !== rows) Object.assign(canvas, { width: columns, height: rows });
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    this.context = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    Object.assign(this.context, { font: SMALL_FONT, textBaseline: "middle", lineJoin: "round" });
    this.box("paper", 0, 0, width, height);
  }

  box(colour: Colour, x: number, y: number, width: number, height: number, alpha = 1): void {
    const { context } = this;
    context.fillStyle = paint(colour);
    context.globalAlpha = alpha;
    context.fillRect(x, y, width, height);
    context.globalAlpha = 1;
  }

  /** The edge of a box, drawn inside it. */
  outline(colour: Colour, x: number, y: number, width: number, height: number, thickness = 1.5): void {
    const { context } = this;
    context.strokeStyle = paint(colour);
    context.lineWidth = thickness;
    context.setLineDash([]);
    context.strokeRect(x + thickness / 2, y + thickness / 2, Math.max(0, width - thickness), height - thickness);
  }

  line(colour: Colour, points: readonly Point[], width = 1, dashes: number[] = []): void {
    const { context } = this;
    context.strokeStyle = paint(colour);
    context.lineWidth = width;
    context.setLineDash(dashes);
    this.#path(points);
    context.stroke();
  }

  polygon(colour: Colour, points: readonly Point[]): void {
    this.context.fillStyle = paint(colour);
    this.#path(points);
    this.context.fill();
  }

  circle(colour: Colour, [x, y]: Point, radius: number): void {
    this.context.fillStyle = paint(colour);
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fill();
  }

  cross(colour: Colour, [x, y]: Point, size = 4): void {
    this.line(
      colour,
      [
        [x - size, y - size],
        [x + size, y + size],
      ],
      2,
    );
    this.line(
      colour,
      [
        [x - size, y + size],
        [x + size, y - size],
      ],
      2,
    );
  }

  widthOf(text: string): number {
    return this.context.measureText(text).width;
  }

  /** Ends it with an ellipsis if it is wider than `room`. */
  text(colour: Colour, text: string, [x, y]: Point, room = Infinity): void {
    let shown = oneLine(text);
    for (let width = this.widthOf(shown); width > room && shown.length > 1; width = this.widthOf(shown)) {
      shown = `${shown.slice(0, Math.max(0, Math.floor((shown.length * room) / width) - 1))}…`;
    }
    this.context.fillStyle = paint(colour);
    this.context.fillText(shown, x, y);
  }

  /** Text on a patch of paper. It is left out, and the result is false, if it would cover another label. */
  label(colour: Colour, text: string, at: Point): boolean {
    const isFree = this.claim(text, at);
    if (isFree) this.patch(colour, text, at);
    return isFree;
  }

  /** Keeps the room for a label, unless another has it. */
  claim(text: string, [x, y]: Point): boolean {
    const [left, right] = [x - 2, x + this.widthOf(oneLine(text)) + 2];
    const isTaken = this.#labels.some(
      (other) => other.left < right && left < other.right && Math.abs(other.y - y) < 13,
    );
    if (!isTaken) this.#labels.push({ left, right, y });
    return !isTaken;
  }

  patch(colour: Colour, text: string, [x, y]: Point): void {
    this.box("paper", x - 2, y - 7, this.widthOf(oneLine(text)) + 4, 13, 0.85);
    this.text(colour, text, [x, y]);
  }

  target(item: Item, from: Point, to = from): void {
    this.#targets.push({ item, from, to });
  }

  /** The nearest target within reach. Of two as near, the one drawn later. */
  itemAt(point: Point): Item | undefined {
    let [nearest, least]: [Item | undefined, number] = [undefined, REACH_PIXELS];
    for (const { item, from, to } of this.#targets) {
      const distance = distanceToSegment(point, from, to);
      if (distance <= least) [nearest, least] = [item, distance];
    }
    return nearest;
  }

  #path(points: readonly Point[]): void {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
  }
}

function distanceToSegment([x, y]: Point, [x0, y0]: Point, [x1, y1]: Point): number {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}
