import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { expect } from "chai";

function compile(project) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  return spawnSync(process.execPath, [tsc, "--project", project], { cwd: import.meta.dirname, encoding: "utf8" });
}

describe("static types", () => {
  it("admit right programs, and none of those marked as wrong", () => {
    const { status, stdout } = compile("tsconfig.json");
    expect(status, stdout).to.equal(0);
  });

  it("let a call pass on options that may be undefined, under exactOptionalPropertyTypes", () => {
    const { status, stdout } = compile("tsconfig.exact.json");
    expect(status, stdout).to.equal(0);
  });
});
