import { expect } from "chai";
import { eventsOf, logOf, recordsOf } from "./gras.js";

const LEGACY = "../shared/simgrid/legacy";
const ICOMMS = "icomms/small_platform.xml";

/** The end times are those of SimGrid 3.32. */
const TIMED = [
  ["master-worker", "small_platform.xml", "deployment_masterslave.xml", "5.131785"],
  [
    "master-worker",
    "small_platform_with_routers.xml",
    "deployment_masterslave.xml",
    "5.092798",
    ["--cfg", "network/crosstraffic:0"],
  ],
  ["master-worker", "msg_platform.xml", "deployment_masterslave_forwarder.xml", "45.299152"],
  ["async-comms", ICOMMS, "icomms/deployment_peer01.xml", "6.929130"],
  ["async-comms", ICOMMS, "icomms/deployment_peer.xml", "11.543146"],
];

const COUNTED = [
  ["master-worker", "small_platform.xml", "deployment_masterslave.xml", 20],
  ["master-worker", "msg_platform.xml", "deployment_masterslave_forwarder.xml", 20],
  ...["", "01", "02", "03", "04"].map((n) => ["async-comms", ICOMMS, `icomms/deployment_peer${n}.xml`, 3]),
  ["async-comms", ICOMMS, "icomms/deployment_peer05.xml", 6],
];

function program(name, platform, deployment) {
  return [`examples/${name}`, "--platform", `${LEGACY}/${platform}`, "--deployment", `${LEGACY}/${deployment}`];
}

describe("the examples with SimGrid's original files", () => {
  for (const [name, platform, deployment, end, options = []] of TIMED) {
    it(`${deployment} on ${platform} ends at ${end}`, async () => {
      const log = await logOf("sim", ...program(name, platform, deployment), ...options);
      expect(recordsOf(log).at(-1).t.toFixed(6)).to.equal(end);
    });
  }

  for (const [name, platform, deployment, tasks] of COUNTED) {
    it(`${deployment} computes each task once, with the same events in both modes`, async () => {
      const eventsUnder = async (mode) => eventsOf(await logOf(mode, ...program(name, platform, deployment)));
      const [simulated, real] = await Promise.all([eventsUnder("sim"), eventsUnder("run")]);
      const computed = Object.values(simulated).flatMap((log) => log.filter((msg) => msg.startsWith("Computed")));
      expect(computed).to.have.members(Array.from({ length: tasks }, (_, id) => `Computed task ${id}`));
      expect(real).to.deep.equal(simulated);
    });
  }
});
