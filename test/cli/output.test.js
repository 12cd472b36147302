import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { eventsOf, gras, logOf, MODES, ROOT, start, useDeployments } from "./gras.js";

describe("output", () => {
  const deploy = useDeployments();

  it("has a version, and help for each command", async () => {
    const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
    expect(await gras("--version")).to.include({ code: 0, stdout: `${version}\n` });
    for (const command of ["sim", "run", "node", "platform"]) {
      const { code, stdout } = await gras(command, "--help");
      expect(stdout).to.include(`Usage: gras ${command}`).and.include("Examples:").and.include("Exit codes");
      expect(code).to.equal(0);
    }
    expect(await gras()).to.include({ code: 2, stdout: "" });
  });

  it("aligns pretty logs, shows extra fields and neutralises control characters", async () => {
    const { stdout } = await gras("sim", ...deploy({ role: "hello", args: ["x"] }, { role: "hostile", host: "b" }));
    expect(stdout.split("\n")).to.have.members([
      `   0.000000  hello@alpha  info   hello  args=["x"]  props={}  entries=2`,
      String.raw`   0.000000  hostile@b    warn   one\ntwo \u001b[31mred  a\nb="\u009b31m"`,
      "   0.000000               info   Simulation ended",
      "",
    ]);
  });

  for (const mode of MODES) {
    it(`gras ${mode} follows --log-level`, async () => {
      const eventsAt = async (level) => eventsOf(await logOf(mode, ...deploy({ role: "hello" }), "--log-level", level));
      expect(await eventsAt("debug")).to.deep.equal({ "hello@alpha": ["detail", "hello"] });
      expect(await eventsAt("warn")).to.deep.equal({});
    });

    it(`gras ${mode} makes JSON of console output`, async () => {
      const log = await logOf(mode, ...deploy({ role: "chatter", args: ["1"] }));
      const messages = log
        .trimEnd()
        .split("\n")
        .map((line) => JSON.parse(line).msg);
      expect(messages.slice(1, 3)).to.deep.equal(["console 0", "unfinished"]);
    });

    it(`gras ${mode} ends quietly when its reader goes`, async () => {
      const { child, printed, ended } = start([mode, ...deploy({ role: "endless" })]);
      await printed(/pid/);
      child.stdout.destroy();
      expect(await ended).to.include({ code: 0, stderr: "" });
    });
  }

  it("gras run merges heavy output without tearing, losing or reordering a line", async () => {
    const count = 3000;
    const entries = ["a", "b", "c"].map((host) => ({ host, role: "chatter", args: [String(count)] }));
    const lines = Array.from({ length: count }, (_, i) => [`log ${i} ${"é".repeat(200)}`, `console ${i}`]).flat();
    const events = eventsOf(await logOf("run", ...deploy(...entries)));
    for (const { host } of entries) expect(events[`chatter@${host}`]).to.deep.equal([...lines, "unfinished"]);
  });

  it("gras run keeps a write to the descriptor apart from the next record", async () => {
    expect(eventsOf(await logOf("run", ...deploy({ role: "raw" })))).to.deep.equal({ "raw@alpha": ["raw", "after"] });
  });
});
