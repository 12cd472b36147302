import { range } from "./harness.js";
import { ALGORITHM_SETS, checkCollectives } from "./properties.js";

describe("every collective and algorithm, in both modes", function () {
  this.timeout(120_000);
  for (const size of range(18).slice(1)) {
    it(`agrees with a sequential program on ${size} ranks`, async () => {
      for (const [index, algorithms] of ALGORITHM_SETS.entries())
        await checkCollectives(size + index, size, algorithms);
    });
  }
});
