export { EXTENSION } from "./format/layout.js";
export { livesAt, type RecordedLife } from "./play/catalog.js";
export type { ReplayedProcess } from "./play/ending.js";
export { Replay } from "./play/replay.js";
export type { LiveBackend, LiveSink } from "./record/live.js";
export { Recording } from "./record/recording.js";
