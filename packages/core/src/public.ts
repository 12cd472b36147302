export { type App, type Role, defineApp } from "./api/app.js";
export type { DeclaredErrors } from "./api/declared-errors.js";
export type { DeploymentEntry } from "./api/deployment.js";
export type { Dirent, Disk, FileHandle, Journal, Stats } from "./api/disk.js";
export type { HttpHandler, ListenHttpOptions } from "./api/http.js";
export { type MessageType, type RpcType, type StreamType, message, rpc, stream } from "./api/message.js";
export {
  type CallContext,
  type Closure,
  type Comm,
  type MeasureOptions,
  type Node,
  type Offer,
  PASS,
  type Peer,
  type ReceiveOptions,
  type Received,
  type SendOptions,
  type ServeOptions,
  type Timer,
  type WaitOptions,
} from "./api/node.js";
export { type Packed, pack, shapeOf, unpack } from "./api/pack.js";
export { type State, state } from "./api/state.js";
export type { Duration } from "./base/duration.js";
export type { LimitOptions } from "./base/limits.js";
export type { LogRecord } from "./base/log.js";
export { type Description, type Infer, type Matrix, t } from "./data/index.js";
export { type ErrorCode, GrasError, type RemoteError } from "./errors.js";
export { waitAll, waitAny } from "./waiting/combine.js";
