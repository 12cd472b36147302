import { List } from "../list.js";
import type { Channel } from "./channel.js";
import type { Letter } from "./letter.js";

/** The letters of one type, oldest first. */
export class Tray extends List<Letter> {
  /** Letters that every callback has passed on. Only `receive` looks here. */
  declined: Tray | undefined = undefined;
  /** How many of its letters have only been announced, and how many of those nobody has asked for yet. */
  announced = 0;
  unwanted = 0;
  /** Made when a `receive` first names its sender, so that it need not search past the others' letters. */
  #bySender: Map<Channel, List<Letter>> | undefined = undefined;

  get bySender(): ReadonlyMap<Channel, List<Letter>> {
    if (!this.#bySender) {
      this.#bySender = new Map();
      for (let cell = this.head; cell; cell = cell.next) this.#index(cell.value);
    }
    return this.#bySender;
  }

  file(letter: Letter): void {
    letter.tray = this;
    letter.cell = this.push(letter);
    this.#count(letter, 1);
    this.#index(letter);
  }

  unfile(letter: Letter): void {
    if (letter.cell) this.removeUnderfoot(letter.cell);
    this.#count(letter, -1);
    const sameSender = this.#bySender?.get(letter.channel);
    if (letter.senderCell) sameSender?.removeUnderfoot(letter.senderCell);
    if (sameSender?.size === 0) this.#bySender?.delete(letter.channel);
    letter.tray = letter.cell = letter.senderCell = undefined;
  }

  /** Oldest first. They are the newest letters as a rule, so the search starts at the tail. */
  unwantedLetters(): Letter[] {
    const letters = [];
    for (let cell = this.tail; cell && letters.length < this.unwanted; cell = cell.previous) {
      if (cell.value.fetchFrom && !cell.value.fetching) letters.push(cell.value);
    }
    return letters.reverse();
  }

  #count(letter: Letter, change: number): void {
    if (letter.fetchFrom) this.announced += change;
    if (letter.fetchFrom && !letter.fetching) this.unwanted += change;
  }

  #index(letter: Letter): void {
    if (!this.#bySender) return;
    let sameSender = this.#bySender.get(letter.channel);
    if (!sameSender) this.#bySender.set(letter.channel, (sameSender = new List()));
    letter.senderCell = sameSender.push(letter);
  }
}
