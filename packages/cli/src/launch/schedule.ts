import { secondsSince } from "../epoch.js";

/** Node fires a timer that is longer than this at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Calls `action` when the run that started at `epoch` is `seconds` old, or now if it is older. */
export function schedule(epoch: number, seconds: number, action: () => void): void {
  const waitMs = (seconds - secondsSince(epoch)) * 1000;
  if (waitMs <= 0) action();
  else setTimeout(() => schedule(epoch, seconds, action), Math.min(waitMs, MAX_TIMER_MS));
}
