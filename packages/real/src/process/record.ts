import { hostname } from "node:os";
import { promiseHooks } from "node:v8";
import type { Recording } from "#replay";
import { secretFromEnvironment } from "../handshake/secret.js";
import type { LaunchOptions } from "./options.js";

export const DEFAULT_RECORD_BYTES = 2 ** 30;
/** Less would hold little more than the header. */
export const MIN_RECORD_BYTES = 4096;

/** Opens the file of a process's next life. Recording brings the simulator's sandbox, which no other process loads. */
export async function openRecording(
  options: LaunchOptions & { record: string; role: string },
  isEmbedded = false,
): Promise<Recording> {
  // V8 tells the recording's promise hooks only of an `await` that began under some hook, and the caller is about to begin one.
  const stopHook = isEmbedded ? (promiseHooks.onInit(() => undefined) as () => void) : undefined;
  const { Recording } = await import("#replay").finally(stopHook);
  const { record: dir, maxRecordBytes: maxBytes = DEFAULT_RECORD_BYTES, role, place, tls } = options;
  const { host = hostname(), ordinal = 0, logLevel = "info", secret = secretFromEnvironment() } = options;
  const secrets = [secret, tls?.key].flatMap((text) => (text === undefined ? [] : Buffer.from(text)));
  return new Recording({ dir, maxBytes, secrets, host, role, ordinal, place, logLevel, isEmbedded });
}
