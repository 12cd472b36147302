export type { ProcessOptions, TlsOptions } from "./options.js";
export { runProcess } from "./process.js";
