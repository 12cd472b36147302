import { expect } from "chai";
import { inBothModes } from "gras-ts/testing";
import PQueue from "p-queue";
import { timetable } from "./timetable.js";

const PROGRAMS = Number(process.env.GRAS_PROGRAMS ?? 48);
const FIRST = Number(process.env.GRAS_FIRST_PROGRAM ?? 1);
const AT_ONCE = 24;
/** A real run in which anything was later than this part of a slot decides nothing, and is made again with wider slots. */
const MAX_LATENESS = 0.25;
const SLOT_SECONDS = [0.3, 0.6, 1.2, 2.4];
/** A message to an address needs about this many turns of the event loop: to connect, to shake hands and to be answered. */
const TURNS_OF_A_CALL = 16;
const TICK_MS = 2;

/** Returns what stops it, and gives the longest that those turns have taken, in seconds. */
function watchEventLoop() {
  const ticks = [performance.now()];
  let longest = 0;
  const timer = setInterval(() => {
    ticks.push(performance.now());
    if (ticks.length > TURNS_OF_A_CALL + 1) ticks.shift();
    longest = Math.max(longest, ticks.at(-1) - ticks[0]);
  }, TICK_MS);
  return () => (clearInterval(timer), longest / 1000);
}

async function outcomesOf(seed) {
  let runs;
  for (const slotSeconds of SLOT_SECONDS) {
    runs = [];
    let slowestCall;
    const stop = watchEventLoop();
    const scenario = timetable(seed, slotSeconds);
    await inBothModes(async (sim) => runs.push(await scenario(sim))).finally(() => (slowestCall = stop()));
    // A call that takes half a slot would seem to be punctual, for the next half.
    if (runs[1].lateness < MAX_LATENESS && slowestCall / slotSeconds < 2 * MAX_LATENESS - 0.05) break;
  }
  return runs.map(({ outcomes }) => outcomes);
}

describe("random programs", () => {
  it(`give the same outcome in both modes, ${PROGRAMS} of them`, async function () {
    this.timeout(240_000 + PROGRAMS * 2000);
    const seeds = Array.from({ length: PROGRAMS }, (_, index) => FIRST + index);
    const results = await new PQueue({ concurrency: AT_ONCE }).addAll(seeds.map((seed) => () => outcomesOf(seed)));
    const differing = seeds.filter((_, index) => String(results[index][0]) !== String(results[index][1]));
    const outcomesIn = (mode) => Object.fromEntries(differing.map((seed) => [seed, results[seed - FIRST][mode]]));
    expect(outcomesIn(1), `programs ${differing.join(", ")}`).to.deep.equal(outcomesIn(0));
    const all = String(results);
    for (const outcome of ["TIMEOUT", "CONNECTION_LOST", "CANCELLED", "callback"]) expect(all).to.include(outcome);
  });
});
