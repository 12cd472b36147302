// A wrong guess about an enqueue shows only at the head of the queue, and to back up that far takes exponential time.
import { type Operation, hasEnded } from "./operation.js";
import { canonical } from "./plain-data.js";

const MAX_ARRANGED = 64;

const fieldsOf = ({ input }: Operation): { op?: unknown; value?: unknown } => input ?? {};
const isEnqueue = (operation: Operation): boolean => fieldsOf(operation).op === "enqueue";
const textOf = (value: unknown): string => canonical(value ?? null, "a value");
const valueOf = (enqueue: Operation): string => textOf(fieldsOf(enqueue).value);

/** What the dequeues of a history say about its enqueues. */
export class QueueShortcuts {
  /** By value, the first that gave it. */
  private readonly dequeues = new Map<string, Operation>();
  /** By value, how often it enters the queue or is there at the start. */
  private readonly enqueueCounts = new Map<string, number>();

  constructor(history: readonly Operation[], init: readonly unknown[]) {
    for (const value of init) this.count(textOf(value));
    for (const each of history) {
      if (isEnqueue(each)) this.count(valueOf(each));
      else if (hasEnded(each) && !this.dequeues.has(textOf(each.output))) this.dequeues.set(textOf(each.output), each);
    }
  }

  readonly isNeedless = (pending: Operation): boolean => isEnqueue(pending) && !this.dequeues.has(valueOf(pending));

  /** Null is also what an empty queue gives. */
  readonly witnessOf = (pending: Operation): Operation | undefined => {
    const value = isEnqueue(pending) ? valueOf(pending) : "null";
    return value !== "null" && this.enqueueCounts.get(value) === 1 ? this.dequeues.get(value) : undefined;
  };

  /** Dequeues first, and then enqueues in an order that their values' dequeues allow. */
  readonly arrange = (open: readonly Operation[]): number[] | undefined => {
    if (open.length < 2 || open.length > MAX_ARRANGED) return undefined;
    const turns = open.flatMap((each, index) => (isEnqueue(each) ? [] : [index]));
    const left = open.flatMap((each, index) => (isEnqueue(each) ? [{ index, dequeue: this.witnessOf(each) }] : []));
    while (left.length > 0) {
      const firstEnd = Math.min(...left.map(({ dequeue }) => dequeue?.end ?? Infinity));
      const next = left.findIndex(({ dequeue }) => (dequeue?.start ?? Infinity) <= firstEnd);
      turns.push(...left.splice(next, 1).map(({ index }) => index));
    }
    return turns;
  };

  private count(value: string): void {
    this.enqueueCounts.set(value, (this.enqueueCounts.get(value) ?? 0) + 1);
  }
}
