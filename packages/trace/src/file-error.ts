import { getSystemErrorMap } from "node:util";
import { GrasError, messageOf } from "#core";

/** @param doing Such as "read the trace". */
export function fileError(file: string, doing: string, cause: unknown): GrasError {
  if (cause instanceof GrasError) return cause;
  const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? messageOf(cause);
  return new GrasError("FILE_ERROR", `${file}: cannot ${doing}: ${reason}`);
}
