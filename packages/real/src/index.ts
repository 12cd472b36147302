export type { Directory } from "./directory.js";
export { serveHealth } from "./health.js";
export type { LaunchOptions, ProcessOptions, TlsOptions } from "./options.js";
export { PortTable, portTaken } from "./port-table.js";
export { checkOptions, runProcess, startProcess } from "./process.js";
export { secretFromEnvironment, secretFromFile } from "./secret.js";
