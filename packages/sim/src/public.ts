export { type Platform, PlatformBuilder, loadDeployment, loadPlatform } from "#model";
export type { SimProcess, SpawnOptions } from "./process.js";
export { type RunOptions, Simulation, type SimulationOptions } from "./simulation.js";
