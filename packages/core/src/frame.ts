/** What two runtimes say to each other. The numbers are part of the wire protocol. */
export const FrameKind = {
  /** A one-way message. */
  Send: 1,
  /** A message whose sender waits for `Taken` or `Failure` with the same id. */
  Deliver: 2,
  /** An RPC request, answered by `Reply` or `Failure` with the same id. */
  Request: 3,
  Reply: 4,
  Failure: 5,
  Taken: 6,
  /** The sender gave up on the `Deliver` with this id. */
  Withdraw: 7,
  /** The receiver has made room: `id` is the number of queue bytes that it gives back. */
  Credit: 8,
} as const;
export type FrameKind = (typeof FrameKind)[keyof typeof FrameKind];

/** Identifies a message or RPC type between processes. */
export interface TypeTag {
  readonly name: string;
  readonly version: number;
  /** Equal for two types exactly when they describe the same bytes. At most `MAX_SHAPE_LENGTH` characters. */
  readonly shape: string;
  /** `typeKey(name, version)`. */
  readonly key: string;
}

export interface Frame {
  readonly kind: FrameKind;
  /** Set on `Send`, `Deliver` and `Request` only. */
  readonly type: TypeTag | undefined;
  /** An unsigned 32-bit integer; 0 on `Send`. */
  readonly id: number;
  /** An encoded value, which nobody modifies. Empty on `Taken`, `Withdraw` and `Credit`. */
  readonly body: Uint8Array;
  /** What a simulator charges instead of the real size. It does not cross a real wire. */
  readonly simulatedBytes: number | undefined;
}

/** On the wire, a frame is its kind (1 byte), type number (2), id (4) and body length (4), then its body. */
export const FRAME_HEADER_BYTES = 11;
export const MAX_NAME_LENGTH = 256;
export const MAX_SHAPE_LENGTH = 512;
export const EMPTY_BODY: Uint8Array = new Uint8Array(0);

export function typeKey(name: string, version: number): string {
  return `${version}:${name}`;
}

export function makeFrame(
  kind: FrameKind,
  id: number,
  body: Uint8Array = EMPTY_BODY,
  type?: TypeTag,
  simulatedBytes?: number,
): Frame {
  return { kind, type, id, body, simulatedBytes };
}
