// Each takes a size, and resolves when that much work is done.
import { strict as assert } from "node:assert";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { message, rpc, t } from "gras-ts";
import { Simulation, loadPlatform } from "gras-ts/sim";
import { check } from "gras-ts/testing";
import { clusterFile, scratch } from "../sim/cluster.js";
import * as onCluster from "../sim/workloads.js";

const Early = message("early", t.int32);
const Late = message("late", t.void);
const Increment = rpc("increment", t.void, t.int32);

async function runOnCluster(workload, hosts, count) {
  const sim = new Simulation({ platform: await loadPlatform(clusterFile(hosts)) });
  workload(sim, hosts, count);
  await sim.run();
}

export const hosts = (size) => runOnCluster(onCluster.ring, size, size);
export const messages = (size) => runOnCluster(onCluster.ring, 100, size);
export const flows = (size) => runOnCluster(onCluster.flows, size, 2);

export async function timers(size) {
  const sim = new Simulation();
  sim.spawn("a", async (node) => {
    let fired = 0;
    for (let i = 0; i < size; i++) node.after(node.random(), () => fired++);
    await node.serve({ until: () => fired === size });
  });
  await sim.run();
}

/** The reader takes the last message first, so that all the others wait in its inbox. */
export async function queued(size) {
  const sim = new Simulation({ limits: { queueBytes: 2 ** 30 } });
  sim.spawn("writer", async (node) => {
    for (let i = 0; i < size; i++) await node.send("reader:1", Early, i);
    await node.send("reader:1", Late, undefined);
  });
  sim.spawn("reader", async (node) => {
    await node.listen(1);
    await node.receive(Late);
    for (let i = 0; i < size; i++) assert.equal((await node.receive(Early)).payload, i);
  });
  await sim.run();
}

/** A star, with a host, a link and a route for each unit of size. */
export async function xml(size) {
  const each = (line) => Array.from({ length: size }, (_, i) => line(i)).join("\n");
  const file = join(scratch, "star.xml");
  writeFileSync(
    file,
    `<platform version="4.1"><zone id="z" routing="Dijkstra"><router id="hub"/>
${each((i) => `<host id="h${i}" speed="1Gf"/>`)}
${each((i) => `<link id="l${i}" bandwidth="1Gbps" latency="1ms"/>`)}
${each((i) => `<route src="h${i}" dst="hub"><link_ctn id="l${i}"/></route>`)}
</zone></platform>`,
  );
  await loadPlatform(file);
}

/** Two clients call a server twice each. */
export function seeds(runs) {
  async function server(node) {
    let count = 0;
    node.on(Increment, () => ++count);
    await node.listen(1);
    await node.serve();
  }
  async function client(node) {
    await node.call("a:1", Increment, undefined);
    return node.call("a:1", Increment, undefined);
  }
  async function scenario(sim) {
    sim.spawn("a", server, { daemon: true });
    const clients = [sim.spawn("b", client), sim.spawn("c", client)];
    await sim.run();
    assert.equal(Math.max(...clients.map(({ result }) => result)), 4);
  }
  return check(scenario, { runs });
}

/** All alive at once, a thousand to a host. */
export async function processes(size) {
  const sim = new Simulation();
  async function sleeper(node) {
    await node.sleep(1);
  }
  for (let i = 0; i < size; i++) sim.spawn(`h${i % 1000}`, sleeper);
  await sim.run();
}
