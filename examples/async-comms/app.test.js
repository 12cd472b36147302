import { expect } from "chai";
import { loadDeployment } from "gras-ts/sim";
import { check } from "gras-ts/testing";
import app from "./app.ts";

describe("async-comms", () => {
  for (const file of ["deployment.json", "wait-all.json", "wait-any.json"]) {
    it(`computes each task at its receiver with ${file}, however late the messages`, async () => {
      const deployment = await loadDeployment(`${import.meta.dirname}/${file}`);
      const scenario = async (sim) => {
        sim.deploy(app, deployment);
        await sim.run();
        const computed = sim.logs.filter(({ msg }) => msg.startsWith("Computed"));
        const tasksOf = (receiver) => computed.filter(({ host }) => host === receiver).map(({ msg }) => msg);
        expect(tasksOf("beta")).to.have.members(["Computed task 0", "Computed task 2"]);
        expect(tasksOf("gamma")).to.have.members(["Computed task 1", "Computed task 3"]);
      };
      await check(scenario, { runs: 30, faults: ["slow", "hold"] });
    });
  }
});
