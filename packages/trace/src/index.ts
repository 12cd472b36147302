export { readTraces } from "./read.js";
export type { Trace } from "./trace.js";
export { renderPage } from "./view/page.js";
