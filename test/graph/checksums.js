import { t } from "gras-ts";
import { task } from "gras-ts/graph";
import { layered } from "./random-graph.js";

const mix = (seed, numbers) => numbers.reduce((sum, number) => (sum * 31 + number) % 1_000_003, seed);

/** A random graph whose results depend on every edge, and those results. `runs` lists the tasks as they are called. */
export function checksums(shape) {
  const { tasks: bare, edges } = layered(shape);
  const [tasks, values, runs] = [new Map(), new Map(), []];
  bare.forEach(({ id, flops }, index) => {
    const sources = edges.filter(({ to }) => to === id).map(({ from }) => from);
    const inputs = { numbers: sources.map((from) => tasks.get(from).outputs.sum) };
    const run = ({ numbers }) => runs.push(id) && { sum: mix(index, numbers) };
    tasks.set(id, task({ id, flops, inputs, outputs: { sum: t.int32 }, run }));
    values.set(
      id,
      mix(
        index,
        sources.map((from) => values.get(from)),
      ),
    );
  });
  const last = [...values].filter(([id]) => edges.every(({ from }) => from !== id));
  return {
    graph: { tasks: [...tasks.values()] },
    runs,
    results: Object.fromEntries(last.map(([id, sum]) => [id, { sum }])),
  };
}

export function deploymentOf(hosts, worker = { daemon: true }) {
  return [{ host: "boss", role: "coordinator" }, ...hosts.map((host) => ({ host, role: "worker", ...worker }))];
}
