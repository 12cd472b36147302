/**
 * Some whole rows of a square plate, whose top edge is kept hot and whose other edges are kept cold. They have a halo:
 * one more row above and one below, which are the plate's edge or copies of a neighbour's rows.
 */
export class Strip {
  #cells: Float64Array;
  #next: Float64Array;

  /** @param first The number of its first row in the plate. */
  constructor(
    readonly width: number,
    readonly rows: number,
    first: number,
  ) {
    this.#cells = new Float64Array((rows + 2) * width);
    if (first === 0) this.row(-1).fill(100);
    this.#next = this.#cells.slice();
  }

  /** A view of one row, from -1 to `rows`, or of several. */
  row(index: number, count = 1): Float64Array {
    return this.#cells.subarray((index + 1) * this.width, (index + 1 + count) * this.width);
  }

  /** One step of Jacobi's method: each cell becomes the mean of its four neighbours. Returns the largest change. */
  relax(): number {
    const [cells, next, width] = [this.#cells, this.#next, this.width];
    let residual = 0;
    for (let row = 1; row <= this.rows; row++) {
      for (let column = 0, at = row * width; column < width; column++, at++) {
        const left = column > 0 ? cells[at - 1] : 0;
        const right = column < width - 1 ? cells[at + 1] : 0;
        next[at] = (cells[at - width] + cells[at + width] + left + right) / 4;
        residual = Math.max(residual, Math.abs(next[at] - cells[at]));
      }
    }
    [this.#cells, this.#next] = [next, cells];
    return residual;
  }
}

export const FLOPS_PER_CELL = 6;

/** The whole plate, solved by one process. */
export function solveAlone(side: number, tolerance: number): { cells: Float64Array; steps: number } {
  const plate = new Strip(side, side, 0);
  let steps = 1;
  while (plate.relax() > tolerance) steps++;
  return { cells: plate.row(0, side), steps };
}
