import { randomBytes } from "node:crypto";
import type { App, DeploymentEntry } from "#core";
import { loadPlatform } from "#model";
import { Simulation } from "#sim";
import { readingInput } from "../failure.js";
import { readLimits } from "../inputs.js";
import { Launcher } from "../launch/launcher.js";
import type { CommonOptions, Pairs } from "../options.js";
import { Printer } from "../printer.js";
import { APP_FILE } from "./application.js";

/** As `gras run`. Resolves to the exit code. */
export async function runHere(deployment: readonly DeploymentEntry[], options: CommonOptions): Promise<number> {
  const limits = await readingInput(() => readLimits(options.limit));
  const secret = randomBytes(32).toString("hex");
  const plan = { app: APP_FILE, deployment, limits, seed: 1, secret, logLevel: options.logLevel };
  return new Launcher(plan, options.logFormat).run();
}

/** As `gras sim`. */
export async function simulate(
  app: App,
  deployment: readonly DeploymentEntry[],
  options: CommonOptions & { readonly platform: string; readonly cfg?: Pairs },
): Promise<void> {
  const printer = new Printer(options.logFormat, deployment);
  const sim = await readingInput(async () => {
    const sim = new Simulation({
      platform: await loadPlatform(options.platform),
      config: options.cfg,
      limits: readLimits(options.limit),
      logLevel: options.logLevel,
      log: (record) => printer.record(record),
    });
    sim.deploy(app, deployment);
    return sim;
  });
  await sim.run();
}
