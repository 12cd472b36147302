// usage: ours.js PLATFORM GRAPH.json [SCHEDULER]. Times the first and only simulation of this process.
import { readFileSync } from "node:fs";
import { simulateGraph } from "gras-ts/graph";
import { loadPlatform } from "gras-ts/sim";

const [platformFile, graphFile, scheduler] = process.argv.slice(2);
const platform = await loadPlatform(platformFile);
const graph = JSON.parse(readFileSync(graphFile, "utf8"));
const start = performance.now();
const { makespan } = await simulateGraph(graph, { platform, scheduler });
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ simulated: makespan, seconds, peakKiB: process.resourceUsage().maxRSS }));
