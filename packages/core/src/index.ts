// What the other packages use. Users get only public.ts.
export * from "./public.js";
export { findRole } from "./api/app.js";
export { type EntryInput, freezeDeployment } from "./api/deployment.js";
export { MAX_NAME_LENGTH, MAX_SHAPE_LENGTH, typeKey, type TypeTag } from "./api/message.js";
export { readerOf } from "./api/state.js";
export * from "./base/address.js";
export * from "./base/host-names.js";
export { checkFunction, checkLabel, invalid } from "./base/arguments.js";
export { crc32 } from "./base/crc32.js";
export { drainTasks } from "./base/drain.js";
export { toSeconds } from "./base/duration.js";
export * from "./base/heap.js";
export * from "./base/limits.js";
export * from "./base/list.js";
export { LogSink } from "./base/log.js";
export * from "./base/option-names.js";
export * from "./base/random.js";
export * from "./base/trace-events.js";
export {
  type Body,
  cutAtBlocks,
  decode,
  encode,
  joinFragments,
  NO_BYTES,
  outline,
  recycle,
  recycleBody,
} from "./data/index.js";
export { closestWord, messageOf, stackFrames, usersFrames } from "./errors.js";
export { isAssertion } from "./dispatch/callback-errors.js";
export { fetchedFrom, urlOf } from "./http/fetch.js";
export { findField, MAX_HEAD_BYTES, sizeOfFields } from "./http/fields.js";
export * from "./http/link.js";
export type * from "./messaging/connection.js";
export { Envelope } from "./messaging/envelope.js";
export { originOf } from "./messaging/failure.js";
export * from "./messaging/frame.js";
export type * from "./process/backend.js";
export { LAST_MESSAGE_SECONDS } from "./process/last-messages.js";
export { observeRole } from "./process/observe-role.js";
export { type Exit, Runtime, type RuntimeOptions } from "./process/runtime.js";
export type { Recorder } from "./process/tracer.js";
export * from "./storage/calls.js";
export { HostDisk } from "./storage/disk.js";
export { checkPath } from "./storage/path.js";
export { type Clock, Deadline, type Expirable } from "./waiting/clock.js";
export type { Cancellable, Request } from "./waiting/request.js";
export { runWithCleanups } from "./process/cleanups.js";
