import { expect } from "chai";
import { EXPECTED } from "./expected.js";
import { eventsOf, logOf, MODES, recordsOf } from "./gras.js";

const LEGACY = "../shared/simgrid/legacy";
const CASES = [
  ["ping", "ping.xml", ["Tremblay", "Fafard"]],
  ["mmrpc", "mmrpc.xml", ["Tremblay", "Fafard"]],
  ["token-ring", "simple_token.xml", ["Tremblay", "Fafard", "Jupiter", "Ginette", "Bourassa"]],
  ["timer", "timer.xml", ["Fafard"]],
];

const files = (deployment) => ["--deployment", `${LEGACY}/${deployment}`, "--platform", `${LEGACY}/small_platform.xml`];

describe("the examples with GRAS's original files", () => {
  for (const [name, deployment, hosts] of CASES) {
    for (const mode of MODES) {
      it(`${name} runs under gras ${mode}`, async () => {
        const log = await logOf(mode, `examples/${name}`, ...files(deployment));
        expect(eventsOf(log)).to.deep.equal(EXPECTED[name](hosts));
      });
    }
  }

  it("mmrpc's server is charged 2n³ flops", async () => {
    const records = recordsOf(await logOf("sim", "examples/mmrpc", ...files("mmrpc.xml")));
    const cheap = recordsOf(await logOf("sim", "examples/mmrpc"));
    const replyTime = (log) => log.at(-1).t - log.find(({ msg }) => msg.startsWith("Multiplying")).t;
    const tremblayFlopsPerSecond = 98_095_000;
    expect(replyTime(records))
      .to.be.above((2 * 128 ** 3) / tremblayFlopsPerSecond)
      .and.above(replyTime(cheap));
  });
});
