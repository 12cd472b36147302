import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { checkCase } from "./run-case.js";

const folder = join(import.meta.dirname, "../../../shared/conformance");
const cases = readdirSync(folder).filter((file) => file.endsWith(".json"));

describe("SimGrid 3.32's answers, on its own platform files too", () => {
  it("are all there", () => expect(cases).to.have.length.of.at.least(48));
  for (const name of cases) it(name, () => checkCase(join(folder, name)));
});
