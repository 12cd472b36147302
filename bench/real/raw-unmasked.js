// By default, ws spends most of a large transfer on masks. Without them, this is the most that ws can carry.
import * as raw from "./raw.js";

export const { listen } = raw;

export function connect(port, work) {
  return raw.connect(port, work, { generateMask: (mask) => mask.fill(0) });
}
