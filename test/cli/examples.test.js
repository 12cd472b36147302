import { expect } from "chai";
import { ASYNC_STYLES, EXPECTED } from "./expected.js";
import { eventsOf, logOf, MODES, recordsOf } from "./gras.js";

const HOSTS = ["alpha", "beta", "gamma", "delta", "epsilon"];

describe("the examples", () => {
  for (const [name, expected] of Object.entries(EXPECTED)) {
    for (const mode of MODES) {
      it(`${name} logs its events in order under gras ${mode}`, async () => {
        expect(eventsOf(await logOf(mode, `examples/${name}`))).to.deep.equal(expected(HOSTS));
      });
    }
  }

  for (const [file, expected] of Object.entries(ASYNC_STYLES)) {
    for (const mode of MODES) {
      it(`async-comms with ${file} logs its events in order under gras ${mode}`, async () => {
        const log = await logOf(mode, "examples/async-comms", "--deployment", `examples/async-comms/${file}`);
        expect(eventsOf(log)).to.deep.equal(expected(HOSTS));
      });
    }
  }

  for (const mode of MODES) {
    it(`leader-election elects a member that a majority backs under gras ${mode}`, async () => {
      const records = recordsOf(await logOf(mode, "examples/leader-election"));
      const { host, msg } = records.find(({ msg }) => msg.startsWith("Leads"));
      const backers = records.filter((record) => record.msg === msg.replace("Leads", `Backs ${host}`));
      expect(backers.length).to.be.above(HOSTS.length / 2);
    });
  }

  it("timer fires on the second, and the last line carries the end time", async () => {
    const times = recordsOf(await logOf("sim", "examples/timer")).map(({ t }) => t);
    expect(times).to.deep.equal([0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 7, 7]);
  });

  it("gives the same log for the same seed, byte for byte", async () => {
    const simulate = () => logOf("sim", "examples/token-ring", "--seed", "7");
    expect(await simulate()).to.equal(await simulate());
  });
});
