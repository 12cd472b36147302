import type { Envelope } from "../transport/protocol.js";
import { ANY, type Matcher } from "./matcher.js";

const MAX_LISTED = 3;

export function describeSource(from: number): string {
  return from === ANY ? "any rank" : `rank ${from}`;
}

export function describeTag(tag: number): string {
  return tag === ANY ? "any tag" : `tag ${tag}`;
}

/** What a rank's receives wait for, and what has come in its place. Undefined if none waits. */
export function describeWaits(matchers: readonly Matcher[]): string | undefined {
  const waits = list(
    matchers.map(({ posted }) => posted),
    (receive) => receive.describe(),
  );
  const held = list(
    matchers.map(({ unexpected }) => unexpected),
    ({ payload }) => describeMessage(payload),
  );
  return waits === undefined || held === undefined ? waits : `${waits} (not matched: ${held})`;
}

function describeMessage({ from, tag, signature }: Envelope): string {
  return `${signature || describeTag(tag)} from rank ${from}`;
}

/** A trace asks at every step, so this must not take longer for more items. */
function list<Item>(sets: readonly ReadonlySet<Item>[], describe: (item: Item) => string): string | undefined {
  const shown: string[] = [];
  let count = 0;
  for (const set of sets) {
    count += set.size;
    for (const item of set) {
      if (shown.length === MAX_LISTED) break;
      shown.push(describe(item));
    }
  }
  return count === 0 ? undefined : shown.join("; ") + (count > shown.length ? `; ${count - shown.length} more` : "");
}
