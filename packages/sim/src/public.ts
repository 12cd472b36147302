export {
  type ClusterOptions,
  type HostOptions,
  type LinkOptions,
  type Platform,
  PlatformBuilder,
  type ZoneBuilder,
  loadDeployment,
  loadPlatform,
} from "#model";
export type { Hosts } from "./faults.js";
export type { SimProcess, SpawnOptions } from "./process.js";
export { type RunOptions, Simulation, type SimulationOptions } from "./simulation.js";
