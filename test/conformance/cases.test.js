import { readdirSync } from "node:fs";
import { join } from "node:path";
import { checkCase } from "./run-case.js";

const folder = join(import.meta.dirname, "fixtures");

describe("SimGrid 3.32's answers", () => {
  for (const name of readdirSync(folder).filter((file) => file.endsWith(".json"))) {
    it(name, () => checkCase(join(folder, name)));
  }
});
