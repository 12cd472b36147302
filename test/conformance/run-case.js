import { readFile } from "node:fs/promises";
import { basename, dirname, resolve } from "node:path";
import { expect } from "chai";
import { message, t } from "gras-ts";
import { Simulation, loadPlatform } from "gras-ts/sim";

const Data = message("data", t.void);
const TOLERANCE = 1e-6;

/** When each activity of a case ends, through the public API. A transfer that is cut off ends at null. */
export async function endsOf(platform, { config, activities }) {
  const sim = new Simulation({ platform, config });
  const processes = activities.map(({ at, on, flops, from, to, bytes }, index) => {
    const port = 1000 + index;
    if (to !== undefined) {
      const receiver = async (node) => {
        await node.listen(port);
        await node.receive(Data);
      };
      sim.spawn(to, receiver, { daemon: true });
    }
    return sim.spawn(on ?? from, async (node) => {
      await node.sleep(at);
      try {
        if (on !== undefined) await node.compute(flops);
        else await node.deliver(`${to}:${port}`, Data, undefined, { simulatedBytes: bytes });
      } catch (error) {
        if (error.code !== "CONNECTION_LOST") throw error;
        return null;
      }
      return node.now();
    });
  });
  await sim.run();
  return processes.map(({ result }) => result ?? null);
}

/** The two cases that meet a bug of SimGrid's (see docs/platforms.md), with its own answers once that is avoided. */
const CORRECTED = {
  // With `network/optim:Full`, in place of the lazy solver.
  "dragonfly.json": { ends: { 6: 0.105595941753, 16: 0.00448335951969, 19: 0.043936321134 } },
  // Without the one transfer whose link changes during its latency.
  "simgrid-small_platform_profile.json": {
    without: 13,
    ends: {
      7: 4.56603322913,
      9: 6.94100406096,
      15: 49.9922644411,
      17: 3.15504700388,
      18: 12.220040195,
      21: 1.50494269731,
      24: 56.4685531009,
    },
  },
};

export async function checkCase(file) {
  const theCase = JSON.parse(await readFile(file, "utf8"));
  const correction = CORRECTED[basename(file)];
  for (const [index, end] of Object.entries(correction?.ends ?? {})) theCase.activities[index].end = end;
  theCase.activities = theCase.activities.filter((_, index) => index !== correction?.without);
  const ends = await endsOf(await loadPlatform(resolve(dirname(file), theCase.platform)), theCase);
  expect(ends).to.have.length.above(0);
  for (const [index, activity] of theCase.activities.entries()) {
    if (activity.end === null) expect(ends[index], JSON.stringify(activity)).to.equal(null);
    else expect(ends[index], JSON.stringify(activity)).to.be.closeTo(activity.end, activity.end * TOLERANCE);
  }
}
