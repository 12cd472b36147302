export type { LogRecord, ProcessOptions } from "./options.js";
export { runProcess } from "./process.js";
