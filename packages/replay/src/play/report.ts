import { type Frame, GrasError, NO_BYTES, type TypeTag, usersFrames } from "#core";
import type { Subjects } from "../boundary/world.js";
import { excerptOf } from "../format/layout.js";
import type { Action, Event, Excerpt } from "../format/records.js";
import { CallSites } from "./call-sites.js";
import { describeAction, describeEvent, type Names } from "./describe.js";

const MAX_BYPASSES = 8;
const GONE = "something that has ended";

export const NOTHING = "nothing more, until its next event";

/** What a replayed process does now, in words, and the user's lines that do it. */
export interface Deed {
  readonly text: string;
  readonly frames: readonly string[];
}

/** Follows a replayed process, in order to say where it stands when something is wrong. */
export class Reporter implements Names {
  readonly sites = new CallSites();
  /** The synchronous calls that read this machine, each with the user's line. */
  readonly bypasses = new Map<string, string>();
  private event: Event | undefined = undefined;
  /** Its subject may be gone by the time of a report. */
  private eventLabel = GONE;

  constructor(
    private readonly name: string,
    private readonly subjects: Subjects,
  ) {}

  /** The event of the latest turn. */
  get lastEvent(): string {
    return describeEvent(this.event ?? { e: "load" }, () => this.eventLabel);
  }

  heard(event: Event): void {
    this.event = event;
    if ("id" in event) this.eventLabel = this.labelOf(event.id);
    this.sites.heard(event);
  }

  bypassed(label: string): void {
    if (this.bypasses.size === MAX_BYPASSES || this.bypasses.has(label)) return;
    this.bypasses.set(label, usersFrames(new Error())[0]?.trim() ?? "in a library");
  }

  labelOf(id: number): string {
    return this.subjects.get(id)?.label ?? GONE;
  }

  typeOf(connection: number, frame: Frame): TypeTag | undefined {
    const { sites } = this;
    return frame.type ? (sites.typeLike(frame.type) ?? frame.type) : sites.callbackFor(connection, frame)?.type;
  }

  describe(action: Action, excerpt: Excerpt): string {
    return describeAction(action, excerpt, this);
  }

  deed(text: string): Deed {
    return { text, frames: this.sites.framesFor(undefined) };
  }

  deedOf(action: Action, bytes: Uint8Array = NO_BYTES): Deed {
    const body = action.a === "send" ? action.frame : { bytes, start: 0, end: bytes.length };
    const excerpt = excerptOf(body.bytes, body.start, body.end);
    return { text: this.describe(action, excerpt), frames: this.sites.framesFor(action) };
  }

  /** The rest of a sentence that starts with the process. */
  difference(time: number, then: string, { text, frames }: Deed): string {
    const unseen = text === then ? ", which differs in the shape of its type, or in the call that it belongs to" : "";
    return [
      `at ${time.toFixed(6)} s, after ${this.lastEvent}:`,
      `  recorded: ${then}`,
      `  now:      ${text}${unseen}`,
      ...frames,
      ...Array.from(this.bypasses, ([label, place]) => `It called ${label} ${place}, whose result is not recorded.`),
    ].join("\n");
  }

  realIo(time: number, what: string): GrasError {
    const headline =
      `${this.name} ${what} at ${time.toFixed(6)} s. That is real I/O which bypasses the node, so it is not in the ` +
      "recording and cannot be replayed. Use node.disk, fetch or messages.";
    return new GrasError("REAL_IO", [headline, ...this.sites.framesFor(undefined).slice(0, 1)].join("\n"));
  }
}
