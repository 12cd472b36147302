import { element } from "./dom.js";
import { Rows } from "./draw/frame.js";
import { Pen } from "./draw/pen.js";

/** Rows that scroll, of which only those in view are drawn, on a canvas that stays in place. */
export class Strip {
  readonly canvas = document.createElement("canvas");
  /** Of the latest picture. */
  pen?: Pen;
  rows = new Rows(0, 1, 0, 0);
  readonly #track = element("div", "", this.canvas);

  constructor(
    readonly root: HTMLElement,
    scrolled: () => void,
  ) {
    root.append(this.#track);
    root.addEventListener("scroll", scrolled);
  }

  begin(count: number, rowHeight: number, minHeight = 0, hasTallBars = false): [Pen, Rows] {
    const { root } = this;
    this.#track.style.height = `${Math.max(minHeight, count * rowHeight)}px`;
    // A canvas that is too high for a moment must not make the strip scroll.
    this.canvas.style.height = "0";
    this.pen = new Pen(this.canvas, root.clientWidth, root.clientHeight);
    this.rows = new Rows(count, rowHeight, Math.max(0, root.scrollTop), root.clientHeight, hasTallBars);
    return [this.pen, this.rows];
  }

  reveal(row: number): void {
    const { root, rows } = this;
    const top = row * rows.height;
    if (top < root.scrollTop || top + rows.height > root.scrollTop + root.clientHeight) {
      root.scrollTop = top - (root.clientHeight - rows.height) / 2;
    }
  }
}
