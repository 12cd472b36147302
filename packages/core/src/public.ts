export { type App, type DeploymentEntry, type Role, defineApp } from "./app.js";
export { type Description, type Infer, type Matrix, t } from "./data/index.js";
export type { Duration } from "./duration.js";
export { type ErrorCode, GrasError, type RemoteError } from "./errors.js";
export type { LimitOptions } from "./limits.js";
export type { LogRecord } from "./log.js";
export { type MessageType, type RpcType, message, rpc } from "./message.js";
export {
  type Comm,
  type MeasureOptions,
  type Node,
  PASS,
  type Peer,
  type ReceiveOptions,
  type Received,
  type SendOptions,
  type ServeOptions,
  type Timer,
  type WaitOptions,
} from "./node.js";
export { waitAll, waitAny } from "./runtime/combine.js";
