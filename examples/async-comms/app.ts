import { type Comm, defineApp, type Infer, message, type Node, t } from "gras-ts";

const FIRST_PORT = 4000;

/** A task only states its cost: the simulator charges the bytes to the network, and the flops to a CPU. */
const Cost = t.struct({ id: t.int32, flops: t.float64, bytes: t.float64 });
type Cost = Infer<typeof Cost>;

const Task = message("task", Cost);
const Stop = message("stop", t.void);

/** One way to wait for comms, on both sides. */
interface Style {
  send(node: Node, tasks: Cost[], receivers: string[], args: number[]): Promise<void>;
  receive(node: Node, args: number[]): Promise<void>;
}

/** One comm at a time, checked at intervals. */
const polling: Style = {
  async send(node, tasks, receivers, [delay, interval]) {
    await node.sleep(delay);
    for (const task of tasks) await poll(node, startTask(node, task, receivers), interval);
    for (const receiver of receivers) await poll(node, startStop(node, receiver), interval);
  },

  async receive(node, [delay, interval]) {
    await node.sleep(delay);
    await workUntilStop(node, interval);
  },
};

/** Everything is started at once, and waited for as a whole. */
const waitAll: Style = {
  async send(node, tasks, receivers) {
    const comms = tasks.map((task) => startTask(node, task, receivers));
    const stops = receivers.map((receiver) => startStop(node, receiver));
    await node.waitAll([...comms, ...stops]);
  },

  async receive(node) {
    await node.sleep(lateness(node));
    await workUntilStop(node, 0);
  },
};

/** Everything is started at once on both sides, and dealt with as it ends. */
const waitAny: Style = {
  async send(node, tasks, receivers, [shrink]) {
    const sized = shrink ? tasks.map((task) => ({ ...task, bytes: Math.ceil(task.bytes / (task.id + 1)) })) : tasks;
    const comms = sized.map((task) => startTask(node, task, receivers));
    while (comms.length > 0) {
      await takeAny(node, comms);
      node.log.info(`A task was taken, ${comms.length} to go`);
    }
  },

  async receive(node, [count]) {
    await node.sleep(lateness(node));
    const comms = Array.from({ length: count }, () => node.receive(Task));
    while (comms.length > 0) await work(node, (await takeAny(node, comms)).payload);
  },
};

export default defineApp({
  async sender(node, args) {
    const style = styleOf(node);
    const [count, flops, bytes, receiverCount, ...rest] = args.map(Number);
    const tasks = Array.from({ length: count }, (_, id) => ({ id, flops, bytes }));
    const receivers = Array.from({ length: receiverCount }, (_, id) => addressOf(node, id));
    await style.send(node, tasks, receivers, rest);
    node.log.info(`All ${count} tasks were taken`);
  },

  async receiver(node, args) {
    const [id, ...rest] = args.map(Number);
    await node.listen(FIRST_PORT + id);
    await styleOf(node).receive(node, rest);
    node.log.info("Done");
  },
});

/**
 * SimGrid's deployments use the same two role names for every style, so the sender's arguments tell them apart.
 *
 * | style   | sender: tasks, flops, bytes, receivers, then | receiver: id, then |
 * | ------- | -------------------------------------------- | ------------------ |
 * | waitAll |                                              | (ignored)          |
 * | waitAny | 1 to shrink each next task, or 0             | its tasks          |
 * | polling | delay, interval                              | delay, interval    |
 */
function styleOf(node: Node): Style {
  const count = node.deployment.find(({ role }) => role === "sender")?.args.length;
  if (count === 4) return waitAll;
  if (count === 5) return waitAny;
  if (count === 6) return polling;
  throw new Error("The deployment needs a sender with 4 arguments (waitAll), 5 (waitAny) or 6 (polling)");
}

function addressOf(node: Node, id: number): string {
  const entry = node.deployment.find(({ role, args }) => role === "receiver" && Number(args[0]) === id);
  if (!entry) throw new Error(`The deployment needs a receiver whose first argument is ${id}`);
  return `${entry.host}:${FIRST_PORT + id}`;
}

/** The receiver starts late, so that the sender's comms pile up. Its `delay` property says by how many seconds. */
function lateness(node: Node): number {
  return "delay" in node.props ? Number(node.props.delay) : 10;
}

function startTask(node: Node, task: Cost, receivers: string[]): Comm<void> {
  node.log.info(`Sending task ${task.id}`);
  return node.deliver(receivers[task.id % receivers.length], Task, task, { simulatedBytes: task.bytes });
}

function startStop(node: Node, receiver: string): Comm<void> {
  return node.deliver(receiver, Stop, undefined, { simulatedBytes: 0 });
}

/** An interval of 0 simply awaits the comm. */
async function poll<Result>(node: Node, comm: Comm<Result>, interval: number): Promise<Result> {
  while (interval > 0 && !comm.done) await node.sleep(interval);
  return comm;
}

/** Removes the first comm to end from the list, and gives its result. */
async function takeAny<Result>(node: Node, comms: Comm<Result>[]): Promise<Result> {
  const [comm] = comms.splice(await node.waitAny(comms), 1);
  return comm;
}

async function workUntilStop(node: Node, interval: number) {
  while (true) {
    const received = await poll(node, node.receive([Task, Stop]), interval);
    if (!Task.is(received)) return;
    await work(node, received.payload);
  }
}

async function work(node: Node, task: Cost) {
  await node.compute(task.flops);
  node.log.info(`Computed task ${task.id}`);
}
