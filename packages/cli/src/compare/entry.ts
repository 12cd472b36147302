// The `gras` that `gras compare` starts for each mode. Its first argument is the command's pid.
import { Worker } from "node:worker_threads";
import { main } from "../main.js";

const [parent] = process.argv.splice(2, 1);
new Worker(new URL("../launch/watchdog.js", import.meta.url), { workerData: Number(parent), execArgv: [] }).unref();
await main(process.argv);
