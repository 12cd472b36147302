export type { Directory } from "./directory.js";
export type { LaunchOptions, LogRecord, ProcessOptions } from "./options.js";
export { runProcess, startProcess } from "./process.js";
