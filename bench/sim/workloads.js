// The workloads of simgrid-peer.cpp, on the public API. Each spawns its processes on hosts n0, n1, ….
import { message, t } from "gras-ts";

const Token = message("token", t.int32);
const Stop = message("stop", t.void);
const PORT = 4000;

export function ring(sim, hosts, hops) {
  async function member(node, [next]) {
    const first = node.host === "n0";
    await node.listen(PORT);
    for (let lap = 0; lap < hops / hosts; lap++) {
      if (!first) await node.receive(Token);
      await node.deliver(next, Token, lap, { simulatedBytes: 1000 });
      if (first) await node.receive(Token);
    }
  }
  for (let i = 0; i < hosts; i++) sim.spawn(`n${i}`, member, { args: [`n${(i + 1) % hosts}:${PORT}`] });
}

export function workers(sim, hosts, tasks) {
  const addresses = Array.from({ length: hosts - 1 }, (_, i) => `n${i + 1}:${PORT}`);
  async function master(node) {
    for (let task = 0; task < tasks; task++) {
      await node.deliver(addresses[task % addresses.length], Token, task, { simulatedBytes: 1e6 });
    }
    for (const address of addresses) await node.deliver(address, Stop, undefined, { simulatedBytes: 0 });
  }
  async function worker(node) {
    await node.listen(PORT);
    while ((await node.receive([Token, Stop])).type !== Stop) await node.compute(5e7);
  }
  for (let i = 0; i < hosts; i++) sim.spawn(`n${i}`, i === 0 ? master : worker);
}

export function flows(sim, hosts, each) {
  async function sink(node) {
    node.on(Token, () => {});
    await node.listen(PORT);
    await node.serve();
  }
  async function source(node) {
    const i = Number(node.host.slice(1));
    for (let k = 0; k < each; k++) {
      const to = (i + 1 + ((i * 7 + k * 13) % (hosts - 1))) % hosts;
      await node.deliver(`n${to}:${PORT}`, Token, k, { simulatedBytes: 1e6 + ((i * 7919 + k * 104_729) % 9e6) });
    }
  }
  for (let i = 0; i < hosts; i++) {
    sim.spawn(`n${i}`, sink, { daemon: true });
    sim.spawn(`n${i}`, source);
  }
}
