import type { DeploymentEntry } from "#core";

/** Merges the children's standard output into one log. */
export interface Merger {
  add(from: DeploymentEntry, line: string): void;
  /** The child has ended, so no line need wait for it. */
  leave?(from: DeploymentEntry): void;
  flush(): void;
}

export function parseRecord(text: string): Record<string, unknown> | undefined {
  try {
    return text.startsWith("{") ? (JSON.parse(text) as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
