// Times one workload at one size.
import * as workloads from "./workloads.js";

const [name, size] = process.argv.slice(2);
const start = performance.now();
await workloads[name](Number(size));
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, peakKiB: process.resourceUsage().maxRSS }));
