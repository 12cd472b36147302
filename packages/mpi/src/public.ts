export type { Algorithms, Operator, Status, World, WorldOptions } from "./api.js";
export { joinWorld } from "./join.js";
