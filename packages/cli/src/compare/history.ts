import type { ProcessEvent, TraceEvent } from "#core";

export type Message = Extract<ProcessEvent, { e: "send" }>;

/** What one process did in one run. */
export interface Life {
  /** Seconds from the start of the run's first process. Undefined unless its role returned. */
  doneAt: number | undefined;
  /** It did not end by itself: a daemon, one with a `killTime`, or one that a failure cut short. */
  stopped: boolean;
  readonly sent: Message[];
  /** What a `receive` or a callback took, and the replies that came, in that order. */
  readonly saw: Set<Message>;
}

/** The processes of one run, by name. */
export type History = ReadonlyMap<string, Life>;

export function historyOf(events: readonly TraceEvent[]): History {
  const lives = new Map<string, Life>();
  const messages = new Map<string, Message>();
  let origin: number | undefined;
  for (const event of events) {
    if (event.e === "start") {
      origin ??= event.t;
      lives.set(event.p, { doneAt: undefined, stopped: true, sent: [], saw: new Set() });
    }
    const life = "p" in event ? lives.get(event.p) : undefined;
    if (!life) continue;
    if (event.e === "send") {
      messages.set(event.id, event);
      life.sent.push(event);
    } else if (event.e === "take" || event.e === "arrive") {
      const message = messages.get(event.id);
      if (message && (event.e === "take" || message.re !== undefined)) life.saw.add(message);
    } else if (event.e === "end") {
      life.stopped = event.how === "killed";
      if (event.how === "done") life.doneAt = event.t - (origin ?? 0);
    }
  }
  return lives;
}

/** When the last role returned. */
export function durationOf(history: History): number {
  return [...history.values()].reduce((last, { doneAt = 0 }) => Math.max(last, doneAt), 0);
}
