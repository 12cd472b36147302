import { once } from "node:events";
import net from "node:net";
import { expect } from "chai";
import { GrasError, message, rpc, t } from "gras-ts";
import { runProcess } from "gras-ts/real";
import { Simulation } from "gras-ts/sim";

export const Num = message("num", t.int32);
export const Text = message("text", t.string);
export const Bytes = message("bytes", t.bytes);
export const Double = rpc("double", t.int32, t.int32);
/** Connections keep order, so once a marker has been received, everything sent before it has arrived. */
export const Marker = message("marker", t.void);

/** A timeout for what never happens. Nothing in the suite has to happen within a time. */
export const BRIEF = 0.01;

/**
 * Declares the same tests for each backend. They get `{ mode, run, solo }`.
 *
 * `run(roles, options)` runs each role on a host of its name, as `role(node, address, port)`, and resolves to the
 * results by name, with `logs`. The role named `server` listens at `address` already, unless `options.listen` is false.
 * `options[name]` holds the options of that process, and `options.all` those that a simulation shares.
 * It rejects with what the first role to fail threw. `solo(role, options)` runs one role that does not listen.
 */
export function onBothBackends(title, declare) {
  for (const [mode, run] of Object.entries({ sim: runSimulated, real: runOnSockets })) {
    const solo = async (role, options) => (await run({ solo: role }, options)).solo;
    describe(`${title} (${mode})`, () => declare({ mode, run, solo }));
  }
}

async function runSimulated(roles, options = {}) {
  const port = 4000;
  const sim = new Simulation({ ...options.all });
  const processes = Object.entries(roles).map(([name, role]) => {
    const main = async (node) => {
      if (name === "server" && options.listen !== false) await node.listen(port);
      return role(node, `server:${port}`, port);
    };
    return [name, sim.spawn(name, main, { role: name, ...options[name] })];
  });
  await sim.run().catch((error) => {
    throw error.cause ?? error;
  });
  return { ...Object.fromEntries(processes.map(([name, { result }]) => [name, result])), logs: sim.logs };
}

async function runOnSockets(roles, options = {}) {
  const { port, release } = await reservePort();
  const logs = [];
  const failures = [];
  const listening = deferred();
  const failed = deferred();
  if (!roles.server || options.listen === false) listening.resolve();

  const runs = Object.entries(roles).map(async ([name, role]) => {
    const main = async (node) => {
      if (name === "server" && options.listen !== false) listening.resolve(await node.listen(port));
      else await listening.promise;
      return role(node, `127.0.0.1:${port}`, port).catch((error) => {
        failures.push(error);
        throw error;
      });
    };
    const settings = { host: name, role: name, log: (record) => logs.push(record), ...options.all, ...options[name] };
    try {
      // As in a simulation, one failure ends every process, so that a failed test leaves no socket open.
      return [name, await runProcess((node) => Promise.race([main(node), failed.promise]), settings)];
    } catch (error) {
      failures.push(error);
      failed.resolve();
      return [name, undefined];
    }
  });
  const results = await Promise.all(runs).finally(release);
  if (failures.length > 0) throw failures[0];
  return { ...Object.fromEntries(results), logs };
}

/**
 * A loopback port that refuses connections and can be listened on. It is the near end of a connection of our own, so
 * the system gives it to nobody else in the meantime.
 */
async function reservePort() {
  const { port, close } = await rawServer(() => {});
  const holder = net.connect({ host: "127.0.0.1", port, localAddress: "127.0.0.1" }).on("error", () => {});
  await once(holder, "connect");
  const release = () => {
    holder.destroy();
    close();
  };
  return { port: holder.localPort, release };
}

/** A plain TCP server on a free loopback port. */
export async function rawServer(accept) {
  const sockets = [];
  const server = net.createServer((socket) => {
    sockets.push(socket.on("error", () => {}));
    accept(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  return { port: server.address().port, close };
}

function deferred() {
  let resolve;
  const promise = new Promise((settle) => (resolve = settle));
  return { promise, resolve };
}

/** What the promise rejects with. */
export function rejection(promise) {
  return promise.then(
    () => expect.fail("expected a rejection"),
    (error) => error,
  );
}

/** Asserts that the promise rejects with a GrasError of this code, and resolves to the error. */
export async function fails(promise, code) {
  const error = await rejection(promise);
  if (!(error instanceof GrasError)) throw error;
  expect(error.code, error.message).to.equal(code);
  return error;
}

/** The payloads of the next `count` messages of a type. */
export async function take(node, type, count, options) {
  const payloads = [];
  while (payloads.length < count) payloads.push((await node.receive(type, options)).payload);
  return payloads;
}

/** A role that sends these numbers, then a marker, and ends. */
export function sender(...numbers) {
  return async (node, address) => {
    for (const number of numbers) await node.send(address, Num, number);
    await node.send(address, Marker, undefined);
  };
}

/** Serves until a marker comes. */
export function serveUntilMarker(node, options) {
  let seen = false;
  node.on(Marker, () => void (seen = true));
  return node.serve({ ...options, until: () => seen });
}

export function range(length) {
  return Array.from({ length }, (_, index) => index);
}

export function logged(logs, level) {
  const number = { debug: 20, info: 30, warn: 40, error: 50 }[level];
  return logs.filter((record) => record.level === level || record.level === number);
}

/** Holds the thread for at least this long in real time, whatever the clocks say. */
export function block(ms) {
  return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms + 1);
}
