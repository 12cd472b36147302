// Each scenario takes `fixed`: false gives the bug, and true the corrected program.
import { expect } from "chai";
import { message, rpc, t } from "gras-ts";

const Get = rpc("get", t.void, t.int32);
const Put = rpc("put", t.int32, t.void);
const Add = rpc("add", t.struct({ id: t.int32, amount: t.int32 }), t.void);
const Beat = message("beat", t.void);
const Lease = rpc("lease", t.void, t.bool);
const Query = message("query", t.struct({ id: t.string, square: t.int32 }));
const Answer = message("answer", t.struct({ id: t.string, value: t.int32 }));
const Lock = message("lock", t.void);
const Granted = message("granted", t.void);
const Unlock = message("unlock", t.void);
const Config = message("config", t.int32);
const Job = message("job", t.void);

function server(sim, host, setUp) {
  const main = async (node) => {
    setUp(node);
    await node.listen(1);
    await node.serve();
  };
  return sim.spawn(host, main, { role: "server", daemon: true });
}

async function retry(attempt) {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (error.code !== "TIMEOUT" && error.code !== "CONNECTION_LOST") throw error;
    }
  }
}

const lostUpdate = (fixed) => async (sim) => {
  let counter = 0;
  server(sim, "db", (node) => {
    node.on(Get, () => counter);
    node.on(Put, (value) => void (counter = value));
    node.on(Add, ({ amount }) => void (counter += amount));
  });
  for (const [host, startTime] of [
    ["a", 0],
    ["b", 0.05],
  ]) {
    const client = async (node) => {
      if (fixed) await node.call("db:1", Add, { id: 0, amount: 1 });
      else await node.call("db:1", Put, (await node.call("db:1", Get, undefined)) + 1);
    };
    sim.spawn(host, client, { startTime });
  }
  await sim.run();
  expect(counter).to.equal(2);
};

const retryAppliedTwice = (fixed) => async (sim) => {
  let balance = 0;
  server(sim, "bank", (node) => {
    const applied = new Set();
    node.on(Add, ({ id, amount }) => {
      if (!(fixed && applied.has(id))) balance += amount;
      applied.add(id);
    });
  });
  sim.spawn("a", async function client(node) {
    for (const id of [1, 2, 3]) await retry(() => node.call("bank:1", Add, { id, amount: 10 }, { timeout: 1 }));
  });
  await sim.run();
  expect(balance).to.equal(30);
};

/** The backup takes over when it misses the primary. The primary leads while it hears the backup, or has its lease. */
const splitBrain = (fixed) => async (sim) => {
  const leadsUntil = { primary: 0, backup: 0 };
  sim.invariant("at most one leader", () => leadsUntil.primary <= sim.now || leadsUntil.backup <= sim.now);
  sim.spawn("a", async function primary(node) {
    node.on(Beat, () => void (fixed || (leadsUntil.primary = node.now() + 1)));
    node.every(0.25, async () => {
      const askedAt = node.now();
      const granted = await node.call("b:1", Lease, undefined, { timeout: 0.24 }).catch(() => false);
      if (granted && fixed) leadsUntil.primary = askedAt + 1;
    });
    await node.listen(1);
    await node.serve({ duration: 20 });
  });
  sim.spawn("b", async function backup(node) {
    let heardAt = 0;
    node.on(Lease, () => ((heardAt = node.now()), leadsUntil.backup === 0));
    node.every(0.25, () => {
      if (node.now() - heardAt > 2) leadsUntil.backup = Infinity;
      node.send("a:1", Beat, undefined).catch(() => undefined);
    });
    await node.listen(1);
    await node.serve({ duration: 20 });
  });
  await sim.run();
};

/** The client numbers its queries from 1 in each life, so the answer to its last life's query looks like its own. */
const staleReply = (fixed) => async (sim) => {
  server(sim, "oracle", (node) =>
    node.on(Query, async ({ id, square }) => {
      await node.sleep(0.2);
      await node.send("a:1", Answer, { id, value: square ** 2 }, { timeout: 1 }).catch(() => undefined);
    }),
  );
  sim.spawn("a", async function client(node) {
    await node.listen(1);
    const id = fixed ? crypto.randomUUID() : "1";
    const square = Math.floor(node.random() * 1000);
    const { payload } = await retry(async () => {
      await node.send("oracle:1", Query, { id, square });
      return node.receive(Answer, { filter: (answer) => answer.id === id, timeout: 2 });
    });
    expect(payload.value).to.equal(square ** 2);
  });
  await sim.run();
};

const orderingDeadlock = (fixed) => async (sim) => {
  for (const host of ["x", "y"]) {
    const lock = async (node) => {
      await node.listen(1);
      for (;;) {
        const { from } = await node.receive(Lock);
        await node.send(from, Granted, undefined);
        await node.receive(Unlock, { from });
      }
    };
    sim.spawn(host, lock, { daemon: true });
  }
  for (const [host, locks, startTime] of [
    ["a", ["x:1", "y:1"], 0],
    ["b", ["y:1", "x:1"], 0.05],
  ]) {
    const client = async (node) => {
      for (const lock of fixed ? locks.toSorted() : locks) {
        await node.send(lock, Lock, undefined);
        await node.receive(Granted);
      }
      for (const lock of locks) await node.send(lock, Unlock, undefined);
    };
    sim.spawn(host, client, { startTime });
  }
  await sim.run();
};

const ackBeforeWrite = (fixed) => async (sim) => {
  const disk = { value: 0 };
  server(sim, "db", (node) => {
    node.on(Put, (value) => void (fixed ? (disk.value = value) : node.after(0.1, () => (disk.value = value))));
    node.on(Get, () => disk.value);
  });
  sim.spawn("a", async function client(node) {
    await retry(() => node.call("db:1", Put, 7, { timeout: 1 }));
    await node.sleep(0.5);
    expect(await retry(() => node.call("db:1", Get, undefined, { timeout: 1 }))).to.equal(7);
  });
  await sim.run();
};

/** A job that goes round by a relay is assumed to come after the configuration that went straight. */
const assumedOrder = (fixed) => async (sim) => {
  const worker = sim.spawn("worker", async (node) => {
    await node.listen(1);
    const first = await node.receive(fixed ? Config : [Config, Job]);
    await node.receive([Config, Job]);
    return first.payload;
  });
  sim.spawn("relay", async (node) => {
    await node.listen(1);
    await node.send("worker:1", Job, (await node.receive(Job)).payload);
  });
  sim.spawn("boss", async (node) => {
    await node.send("worker:1", Config, 42);
    await node.send("relay:1", Job, undefined);
  });
  await sim.run();
  expect(worker.result).to.equal(42);
};

export const bugs = {
  "a lost update": { scenario: lostUpdate },
  "a retry applied twice": { scenario: retryAppliedTwice, faults: ["partition"] },
  "split brain under a one-way partition": { scenario: splitBrain, faults: ["partition"] },
  "a stale reply after a restart": { scenario: staleReply, faults: ["crash"] },
  "an ordering deadlock": { scenario: orderingDeadlock },
  "an acknowledgement before the write": { scenario: ackBeforeWrite, faults: ["crash"] },
  "an order assumed between connections": { scenario: assumedOrder },
};
