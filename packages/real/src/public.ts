export type { ProcessOptions } from "./options.js";
export { runProcess } from "./process.js";
