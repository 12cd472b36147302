import { deepStrictEqual, strictEqual } from "node:assert";

/** For small calls, V8 is still compiling after a second. */
const FIRST_WARM_UP_MS = 1500;
const WARM_UP_MS = 300;
const MEASURE_MS = 1000;
const STREAM_ITEMS = 20_000;
const SIDE = 1000;

/** Calls a second. */
export async function pings({ ping }) {
  const call = checked(ping);
  return { many: await rate(FIRST_WARM_UP_MS, 64, call), lone: await rate(WARM_UP_MS, 1, call) };
}

/**
 * The same from a cold start, for two entrants of similar speed. V8 compiles a function after a number of calls, so
 * after equal times the slower one would also be the less compiled.
 */
export async function countedPings({ ping }) {
  const call = checked(ping);
  return {
    cold: await rateOf(200_000, 64, call),
    warm: await rateOf(600_000, 64, call),
    lone: await rateOf(20_000, 1, call),
  };
}

/** Items a second, in streams that follow each other. */
export async function streams({ notes }) {
  const read = async () => {
    let expected = 0;
    for await (const { seq, text } of notes(STREAM_ITEMS)) {
      if (seq !== expected++ || text !== "hello") throw new Error(`item ${expected - 1} came as ${seq}, ${text}`);
    }
    strictEqual(expected, STREAM_ITEMS);
  };
  return { items: STREAM_ITEMS * (await rate(FIRST_WARM_UP_MS, 1, read)) };
}

/** Megabytes a second, counting both ways. */
export async function matrices({ echo }) {
  const data = Float64Array.from({ length: SIDE * SIDE }, Math.random);
  const matrix = { rows: SIDE, cols: SIDE, data };
  deepStrictEqual(await echo(matrix), matrix);
  // Comparing every cell of every reply would take as long as the transfer, and so hide the differences.
  const calls = await rate(WARM_UP_MS, 1, async (count) => {
    const cell = (count * 7919) % data.length;
    data[cell] = count;
    strictEqual((await echo(matrix)).data[cell], count);
  });
  return { bulk: (calls * 2 * data.byteLength) / 1e6 };
}

function checked(ping) {
  return async (seq) => {
    const reply = await ping({ seq, text: "hello" });
    if (reply.seq !== seq || reply.text !== "hello") throw new Error(`${seq} came back as ${JSON.stringify(reply)}`);
  };
}

async function rateOf(calls, inFlight, call) {
  const start = performance.now();
  let count = 0;
  const caller = async () => {
    while (count < calls) await call(count++);
  };
  await Promise.all(Array.from({ length: inFlight }, caller));
  return calls / ((performance.now() - start) / 1000);
}

async function rate(warmUpMs, inFlight, call) {
  await repeat(warmUpMs, inFlight, call);
  const start = performance.now();
  const count = await repeat(MEASURE_MS, inFlight, call);
  return count / ((performance.now() - start) / 1000);
}

async function repeat(durationMs, inFlight, call) {
  let count = 0;
  let over = false;
  setTimeout(() => (over = true), durationMs);
  const caller = async () => {
    while (!over) await call(count++);
  };
  await Promise.all(Array.from({ length: inFlight }, caller));
  return count;
}
