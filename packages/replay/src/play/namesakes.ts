import { basename } from "node:path";
import type { RecordedLife } from "./catalog.js";

/**
 * Tells a restart from a second process that has the same role, host and ordinal. Their files look alike, but the second
 * process begins while the first has events to come.
 */
export class Namesakes {
  /** By name. A life has the first seat that is free when it begins, so the lives in one seat follow each other. */
  private readonly seats = new Map<string, (RecordedLife | undefined)[]>();
  private readonly labels = new Map<RecordedLife, string>();

  /** @param note Is called once for a name. */
  constructor(private readonly note: (text: string) => void) {}

  begin(life: RecordedLife): void {
    const { name } = life;
    const seats = this.seats.get(name) ?? [];
    const seat = seats.includes(undefined) ? seats.indexOf(undefined) : seats.length;
    if (seat === 1 && seats.length === 1) this.note(overlap(seats[0] as RecordedLife, life));
    seats[seat] = life;
    this.seats.set(name, seats);
    this.labels.set(life, seat === 0 ? name : `${name} (${seat + 1})`);
  }

  end(life: RecordedLife): void {
    const seats = this.seats.get(life.name) ?? [];
    if (seats.includes(life)) seats[seats.indexOf(life)] = undefined;
  }

  /** A name that no two lives have at once. */
  labelOf(life: RecordedLife): string {
    return this.labels.get(life) ?? life.name;
  }
}

function overlap(first: RecordedLife, second: RecordedLife): string {
  return (
    `several processes ran as ${first.name} at the same time, such as those of ${basename(first.file)} and ` +
    `${basename(second.file)}. Their lines are mixed under that name. Replay one of the files to see one process, and ` +
    "give each an ordinal of its own when you record."
  );
}
