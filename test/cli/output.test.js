import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { gras, ROOT, useDeployments } from "./gras.js";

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

  it("explains APP only in the help of commands that take one", async () => {
    expect((await gras("deploy", "--help")).stdout).to.include("APP is");
    expect((await gras("graph", "--help")).stdout).not.to.include("APP is");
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
});
