import { execFile } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { useFolders } from "../cli/gras.js";
import { randomCase } from "./random-case.js";
import { errorOf, runCase } from "./run-case.js";

const SHARED = join(import.meta.dirname, "../../../shared");
const CASES = join(SHARED, "mpi/cases");
const RANDOM_CASES = Number(process.env.GRAS_MPI_CASES ?? 20);
const TOLERANCE = 1e-6;

describe("SMPI 3.32's times", () => {
  const folderWith = useFolders();
  const names = readdirSync(CASES);

  it("are all there", () => expect(names).to.have.length.of.at.least(16));

  for (const name of names) {
    it(name, async () => {
      const given = JSON.parse(readFileSync(join(CASES, name), "utf8"));
      expect(errorOf(await runCase(given, join(CASES, given.platform)), given.ends)).to.be.below(TOLERANCE);
    });
  }

  for (let seed = 1; seed <= RANDOM_CASES; seed++) {
    it(`random case ${seed}`, async function () {
      this.timeout(120_000);
      const given = randomCase(seed);
      const file = join(folderWith({ "case.json": JSON.stringify(given) }), "case.json");
      const { ends } = JSON.parse((await promisify(execFile)(join(SHARED, "tools/mpi-oracle"), [file])).stdout);
      expect(errorOf(await runCase(given, given.platform.replace("SHARED", SHARED)), ends)).to.be.below(TOLERANCE);
    });
  }
});
