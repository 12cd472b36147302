export type { Matrix } from "./binary.js";
export { recycle } from "./bulk.js";
export { decode, encode } from "./codec.js";
export type { Description, Infer } from "./description.js";
export { t } from "./t.js";
