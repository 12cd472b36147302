// Starts an entrant's server as a second process, runs a workload against it, and prints one line of JSON.
import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import * as workloads from "./workloads.js";

const [entrant, workload] = process.argv.slice(2);
const server = fork(join(import.meta.dirname, "server.js"), [entrant]).on("exit", () => {
  throw new Error(`the server of ${entrant} ended early`);
});
const [[port], { connect }] = await Promise.all([once(server, "message"), import(entrant)]);
const rates = await connect(port, workloads[workload]);

server.send("peak");
const [serverKiB] = await once(server, "message");
server.removeAllListeners("exit").disconnect();
console.log(JSON.stringify({ ...rates, clientKiB: process.resourceUsage().maxRSS, serverKiB }));
