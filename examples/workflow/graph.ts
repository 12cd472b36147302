import { readFileSync } from "node:fs";
import { t } from "gras-ts";
import { type Graph, task } from "gras-ts/graph";

const YEARS = ["2012", "2013", "2014", "2015"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** For each month, the sum and the number of some readings. In tenths, the sums are exact. */
const Totals = t.array(t.struct({ tenths: t.int32, count: t.int32 }), 12);
const ByMonth = t.array(t.float64, 12);

const split = task({
  id: "split",
  flops: 1e8,
  outputs: Object.fromEntries(YEARS.map((year) => [year, t.array(t.string)])),
  run() {
    const lines = readFileSync(new URL("seattle.csv", import.meta.url), "utf8").split("\n");
    return Object.fromEntries(YEARS.map((year) => [year, lines.filter((line) => line.startsWith(year))]));
  },
});

const maps = YEARS.map((year) =>
  task({
    id: `map ${year}`,
    flops: 1e9,
    inputs: { lines: split.outputs[year] },
    outputs: { rain: Totals, heat: Totals },
    async run({ lines }, node) {
      node.log.info(`Reading ${lines.length} days of ${year}`);
      // A worker with the prop "delay" is slow enough to be killed by hand.
      if ("delay" in node.props) await node.sleep(node.props.delay);
      const days = lines.map((line) => line.split(","));
      const totalsOf = (column: number) =>
        MONTHS.map((_, month) => {
          const own = days.filter(([date]) => Number(date.slice(5, 7)) === month + 1);
          return { tenths: sum(own.map((day) => Math.round(10 * Number(day[column])))), count: own.length };
        });
      return { rain: totalsOf(1), heat: totalsOf(2) };
    },
  }),
);

const rain = task({
  id: "reduce rain",
  flops: 2e8,
  inputs: { years: maps.map(({ outputs }) => outputs.rain) },
  outputs: { means: ByMonth },
  run: ({ years }) => ({ means: MONTHS.map((_, m) => sum(years.map((year) => year[m].tenths)) / (10 * years.length)) }),
});

const heat = task({
  id: "reduce heat",
  flops: 2e8,
  inputs: { years: maps.map(({ outputs }) => outputs.heat) },
  outputs: { means: ByMonth },
  run: ({ years }) => ({
    means: MONTHS.map(
      (_, m) => sum(years.map((year) => year[m].tenths)) / sum(years.map((year) => 10 * year[m].count)),
    ),
  }),
});

const report = task({
  id: "report",
  flops: 1e7,
  inputs: { rain: rain.outputs.means, heat: heat.outputs.means },
  outputs: { lines: t.array(t.string) },
  run: ({ rain, heat }) => ({
    lines: MONTHS.map((month, m) => `${month}: ${rain[m].toFixed(0)} mm of rain, highs of ${heat[m].toFixed(1)} °C`),
  }),
});

export const graph: Graph = { tasks: [split, ...maps, rain, heat, report] };

function sum(numbers: number[]) {
  return numbers.reduce((total, number) => total + number, 0);
}
