export type { Directory } from "./directory.js";
export type { LaunchOptions, ProcessOptions } from "./options.js";
export { runProcess, startProcess } from "./process.js";
