import { FrameKind, NO_BYTES } from "#core";
import type { ActionRecord } from "../format/decoder.js";
import { isExcerptOf } from "../format/layout.js";
import type { Action } from "../format/records.js";

/** @param sendsStacks Failures then hold file names and line numbers, which change with any edit. */
export function isSame(
  { action: then, excerpt }: ActionRecord,
  now: Action,
  bytes: Uint8Array | undefined,
  sendsStacks: boolean,
): boolean {
  if (now.a === "alarm") return then.a === "alarm" && then.at === now.at;
  if (now.a === "draw") return then.a === "draw" && then.of === now.of && then.count === now.count;
  if (now.a !== "send") return JSON.stringify(then) === JSON.stringify(now) && isExcerptOf(excerpt, bytes ?? NO_BYTES);
  if (then.a !== "send" || then.id !== now.id) return false;
  const { kind, id, type, bytes: body, start, end } = now.frame;
  if (then.frame.kind !== kind || then.frame.id !== id) return false;
  if (then.frame.type?.key !== type?.key || then.frame.type?.shape !== type?.shape) return false;
  return (sendsStacks && kind === FrameKind.Failure) || isExcerptOf(excerpt, body, start, end);
}
