import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import { install, replace, simulated } from "#sim";
import { BoundaryGlobals } from "./globals.js";

/** The watched calls whose results are plain data about the machine. A recording keeps those. */
export const MEASUREMENTS = /^(os\.|v8\.|process\.\w+(Usage|Memory)(\.rss)?$|\w+\.eventLoopUtilization$)/;

function watch(prefix: string, holder: object, names: readonly string[]): void {
  for (const name of names) {
    const fake = simulated(function (running, ...args) {
      const call = (): unknown => this(...args);
      return running instanceof BoundaryGlobals ? running.watch(`${prefix}.${name}`, call, args) : call();
    });
    replace(prefix, holder, { [name]: fake }).forEach(install);
  }
}

// A simulation does not watch these, but a replay is often on another machine than its recording.
watch("os", os, ["availableParallelism", "totalmem", "networkInterfaces"]);
watch("process", process, ["constrainedMemory"]);
watch("process.memoryUsage", process.memoryUsage, ["rss"]);
syncBuiltinESMExports();
