import { defineApp, message, type Node, t } from "gras-ts";

const PORT = 4000;

/** A task only states its cost: the simulator charges the bytes to the network, and the flops to a CPU. */
const Task = message("task", t.struct({ id: t.int32, flops: t.float64, bytes: t.float64 }));
const Stop = message("stop", t.void);

export default defineApp({
  async master(node, [count, flops, bytes, ...hosts]) {
    if (hosts.length === 0) throw new Error("A master takes: tasks, flops, bytes, hosts...");

    for (let id = 0; id < Number(count); id++) {
      const task = { id, flops: Number(flops), bytes: Number(bytes) };
      const host = hosts[id % hosts.length];
      // deliver waits until the task is taken, so a busy worker holds the master back.
      await node.deliver(`${host}:${PORT}`, Task, task, { simulatedBytes: task.bytes });
      node.log.info(`Gave task ${id} to ${host}`);
    }
    await stopAll(node, hosts);
  },

  async forwarder(node, hosts) {
    if (hosts.length === 0) throw new Error("A forwarder takes: hosts...");

    let turn = 0;
    for await (const task of tasksUntilStop(node)) {
      const host = hosts[turn++ % hosts.length];
      await node.deliver(`${host}:${PORT}`, Task, task, { simulatedBytes: task.bytes });
      node.log.info(`Passed task ${task.id} to ${host}`);
    }
    await stopAll(node, hosts);
  },

  worker,
  // The name in SimGrid's older deployment files.
  slave: worker,
});

async function worker(node: Node) {
  for await (const task of tasksUntilStop(node)) {
    await node.compute(task.flops);
    node.log.info(`Computed task ${task.id}`);
  }
  node.log.info("Stopped");
}

async function* tasksUntilStop(node: Node) {
  await node.listen(PORT);
  while (true) {
    const received = await node.receive([Task, Stop]);
    if (!Task.is(received)) return;
    yield received.payload;
  }
}

async function stopAll(node: Node, hosts: readonly string[]) {
  for (const host of hosts) await node.deliver(`${host}:${PORT}`, Stop, undefined, { simulatedBytes: 0 });
  node.log.info(`Stopped ${hosts.join(", ")}`);
}
