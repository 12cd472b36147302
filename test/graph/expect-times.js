import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect } from "chai";
import { simulateGraph } from "gras-ts/graph";
import { loadPlatform } from "gras-ts/sim";

export const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

/** Simulates a case that has SimGrid's answers, and returns the largest relative error. */
export async function expectTimes(answered, file) {
  const platform = await loadPlatform(resolve(dirname(file), answered.platform));
  const { makespan, tasks } = await simulateGraph(answered, { platform, config: answered.config });
  expect(tasks.map(({ id, host }) => [id, host])).to.deep.equal(answered.tasks.map(({ id, host }) => [id, host]));
  const pairs = answered.tasks.flatMap(({ id, start, end }, index) => [
    [`the start of ${id}`, tasks[index].start, start],
    [`the end of ${id}`, tasks[index].end, end],
  ]);
  let worst = 0;
  for (const [what, actual, expected] of [...pairs, ["the makespan", makespan, answered.makespan]]) {
    expect(actual, what).to.be.closeTo(expected, 1e-6 * expected);
    worst = Math.max(worst, Math.abs(actual - expected) / expected || 0);
  }
  return worst;
}
