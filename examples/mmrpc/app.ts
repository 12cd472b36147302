import { defineApp, type Infer, rpc, t } from "gras-ts";

const SIZE = 128;

const Matrix = t.matrix(t.float64);
type Matrix = Infer<typeof Matrix>;

const Multiply = rpc("multiply", t.struct({ left: Matrix, right: Matrix }), Matrix);

export default defineApp({
  async server(node, [port]) {
    node.on(Multiply, ({ left, right }) => {
      node.log.info(`Multiplying ${left.rows}x${left.cols} by ${right.rows}x${right.cols}`);
      const flops = 2 * left.rows * left.cols * right.cols;
      return node.compute(flops, () => matrix(left.rows, right.cols, (row, col) => dot(left, right, row, col)));
    });

    await node.listen(Number(port));
    node.log.info(`Listening on port ${port}`);
    await node.handle();
  },

  async client(node, [host, port]) {
    const left = matrix(SIZE, SIZE, () => node.random());
    const right = matrix(SIZE, SIZE, () => node.random());

    node.log.info(`Sending two random ${SIZE}x${SIZE} matrices`);
    const product = await node.call(`${host}:${port}`, Multiply, { left, right });

    for (let row = 0; row < SIZE; row++) {
      for (let col = 0; col < SIZE; col++) {
        if (cell(product, row, col) !== dot(left, right, row, col)) throw new Error(`cell (${row}, ${col}) is wrong`);
      }
    }
    node.log.info(`All ${SIZE * SIZE} cells of the product are correct`);
  },
});

function matrix(rows: number, cols: number, valueAt: (row: number, col: number) => number): Matrix {
  const data = Float64Array.from({ length: rows * cols }, (_, i) => valueAt(Math.floor(i / cols), i % cols));
  return { rows, cols, data };
}

function cell({ cols, data }: Matrix, row: number, col: number): number {
  return data[row * cols + col];
}

/** One cell of the product. */
function dot(left: Matrix, right: Matrix, row: number, col: number): number {
  let sum = 0;
  for (let k = 0; k < left.cols; k++) sum += cell(left, row, k) * cell(right, k, col);
  return sum;
}
