export type { Scenario } from "./attempt.js";
export { type BothModesOptions, inBothModes } from "./both/in-both-modes.js";
export type { Testbed } from "./both/testbed.js";
export { type CheckOptions, type CheckResult, check } from "./check/check.js";
export type { Coverage } from "./check/learning/planner.js";
export type { FaultOptions } from "./check/plan/fault-space.js";
export type { FaultKind } from "./check/plan/plan.js";
export { type Exploration, type ExploreOptions, explore } from "./explore/explore.js";
export { CheckFailure } from "./failure.js";
export { type HistoryOptions, checkHistory } from "./history/check-history.js";
export type { Model } from "./history/model.js";
export {
  type KeyValueInput,
  type QueueInput,
  type RegisterInput,
  keyValueModel,
  queueModel,
  registerModel,
} from "./history/models.js";
export type { Operation } from "./history/operation.js";
export { HistoryRecorder } from "./history/recorder.js";
export { replay, type ReplayOptions, type ReplayResult } from "./replay-recording.js";
export type { ReplayedProcess } from "#replay";
