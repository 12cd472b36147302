export { Engine } from "./engine.js";
export { Meter } from "./meter.js";
export type { Activity, ActivityListener } from "./activity.js";
export type { EngineListener } from "./conditions.js";
export { multipliedPath, type Path } from "./path.js";
export type { DiskPaths } from "./disk-paths.js";
