export type { Matrix } from "./binary.js";
export { recycle } from "./bulk.js";
export { decode, encode } from "./codec.js";
export type { Description, Infer } from "./description.js";
export { copyShort, SHORT_BYTES } from "./short.js";
export { t } from "./t.js";
