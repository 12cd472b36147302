import { Heap } from "../heap.js";
import { List } from "../list.js";
import { SmallMap } from "../small-map.js";
import type { Channel } from "./channel.js";
import type { Letter } from "./letter.js";
import type { Receive } from "./receive.js";
import type { Runtime } from "./runtime.js";
import { Tray } from "./tray.js";

const MAX_TYPES_IN_SUMMARY = 8;
/** Empty trays are kept for reuse up to this number, which a peer that invents type names could otherwise raise. */
const MAX_KEPT_TRAYS = 256;

/** Holds letters until a `receive` or a callback takes them. A waiting `receive` is asked first. */
export class Inbox {
  /** Oldest first. */
  readonly receivers = new List<Receive>();
  /** How many letters it holds. */
  size = 0;
  #trays: SmallMap<string, Tray> | undefined = undefined;
  #arrivals = 0;

  constructor(private readonly runtime: Runtime) {}

  tray(key: string): Tray | undefined {
    return this.#trays?.get(key);
  }

  add(letter: Letter): void {
    letter.key = this.#arrivals++;
    this.#file(letter, this.#trayFor(letter));
  }

  /** Puts back a letter that no callback wanted. */
  decline(letter: Letter): void {
    if (!this.runtime.ended) this.#file(letter, (this.#trayFor(letter).declined ??= new Tray()));
  }

  remove(letter: Letter): void {
    if (!letter.tray) return;
    letter.tray.unfile(letter);
    this.size--;
    letter.channel.intake.left(letter);
    if (this.#trays && this.#trays.size > MAX_KEPT_TRAYS) {
      const tray = this.#trays.get(letter.tag.key);
      if (tray?.size === 0 && !tray.declined?.size) this.#trays.delete(letter.tag.key);
    }
  }

  /** Removes a letter that nobody may have. Whoever waited for it, or behind it, looks again. */
  discard(letter: Letter): void {
    this.remove(letter);
    letter.claim?.searchAgain();
    this.runtime.dispatcher?.wake();
  }

  discardFrom(channel: Channel): void {
    if (channel.intake.unread === 0) return;
    const letters = this.#letters().filter((letter) => letter.channel === channel);
    for (const letter of letters) this.remove(letter);
    for (const letter of letters) letter.claim?.searchAgain();
  }

  /** Brings over the body of an announced letter. */
  fetch(letter: Letter): void {
    if (letter.fetching || !letter.tray) return;
    letter.fetching = true;
    letter.tray.unwanted--;
    (letter.channel.intake.fetching ??= new Heap()).add(letter);
    letter.fetchFrom?.fetch?.(letter.frame, (arrived) => {
      if (!letter.tray) return;
      if (!arrived) return this.discard(letter);
      this.runtime.tracer?.message("arrive", letter.frame);
      letter.fetchFrom = undefined;
      letter.tray.announced--;
      letter.channel.intake.fetching?.remove(letter);
      if (letter.claim) letter.claim.searchAgain();
      else this.offer(letter);
      // Callbacks may have been waiting behind it.
      this.runtime.dispatcher?.wake();
    });
  }

  /** Shows a letter to the waiting receives, oldest first, and then to the callbacks. */
  offer(letter: Letter): void {
    for (let cell = this.receivers.head; cell && letter.tray && !letter.claim; cell = cell.next) {
      cell.value.consider(letter);
    }
    if (letter.tray && !letter.claim) this.runtime.dispatcher?.arrived(letter);
  }

  closed(channel: Channel): void {
    for (let cell = this.receivers.head; cell; cell = cell.next) cell.value.closed(channel);
    if (channel.intake.unread > 0) this.runtime.dispatcher?.drained();
  }

  /** What it holds, as in `2 "job", 1 "stop"`. Empty if nothing. */
  summary(): string {
    const letters = this.#letters();
    if (letters.length === 0) return "";
    const counts = new Map<string, number>();
    for (const { tag } of letters) {
      const label = JSON.stringify(tag.name) + (tag.version === 1 ? "" : ` version ${tag.version}`);
      counts.set(label, (counts.get(label) ?? 0) + 1);
    }
    const parts = Array.from(counts, ([label, count]) => `${count} ${label}`);
    const more = parts.splice(MAX_TYPES_IN_SUMMARY).length;
    return parts.join(", ") + (more > 0 ? ` and ${more} other types` : "");
  }

  clear(): void {
    for (const letter of this.#letters()) this.remove(letter);
    this.#trays = undefined;
  }

  #letters(): Letter[] {
    const letters = [];
    for (const tray of this.#trays?.values() ?? []) {
      for (let cell = tray.declined?.head; cell; cell = cell.next) letters.push(cell.value);
      for (let cell = tray.head; cell; cell = cell.next) letters.push(cell.value);
    }
    return letters;
  }

  #trayFor({ tag }: Letter): Tray {
    let tray = this.tray(tag.key);
    if (!tray) (this.#trays ??= new SmallMap<string, Tray>()).set(tag.key, (tray = new Tray()));
    return tray;
  }

  #file(letter: Letter, tray: Tray): void {
    tray.file(letter);
    this.size++;
    letter.channel.intake.entered(letter);
    this.offer(letter);
  }
}
