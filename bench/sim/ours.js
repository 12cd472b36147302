// Takes the arguments of simgrid-peer.cpp and the number of hosts, and prints the same line.
import { Simulation, loadPlatform } from "gras-ts/sim";
import * as workloads from "./workloads.js";

const [platform, workload, count, hosts] = process.argv.slice(2);
const sim = new Simulation({ platform: await loadPlatform(platform) });
workloads[workload](sim, Number(hosts), Number(count));
const start = performance.now();
await sim.run();
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ simulated: sim.now, seconds, peakKiB: process.resourceUsage().maxRSS }));
