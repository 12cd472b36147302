// A log line that has been added may read a clock in its arguments, and so take a reading that belongs to the code after
// it. That shows only when the logger is called. The source then tells which readings were made inside its parentheses.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { tokenizer, tokTypes } from "acorn";
import { usersFrames } from "#core";
import type { Site } from "./site.js";

/** No call of a logger is longer. */
const MAX_CALL_LINES = 50;

interface Position {
  readonly line: number;
  readonly column: number;
}

interface Place extends Position {
  readonly file: string;
}

export class CallExtents {
  /** Where the call ends that a frame names, by that frame. */
  private readonly ends = new Map<string, Position | undefined>();

  /** Whether the code whose stack is `inner` ran for the arguments of a call in the stack of `outer`. */
  isInArguments(inner: Site, outer: Site): boolean {
    const innerFrames = usersFrames(inner);
    const places = innerFrames.flatMap((frame) => placeOf(frame) ?? []);
    // A call that is in both stacks is one whose callback holds them both.
    return usersFrames(outer).some((frame) => {
      const start = innerFrames.includes(frame) ? undefined : placeOf(frame);
      const end = start && this.endOf(frame, start);
      return end && places.some((place) => place.file === start.file && precedes(start, place) && precedes(place, end));
    });
  }

  private endOf(frame: string, start: Place): Position | undefined {
    if (!this.ends.has(frame)) this.ends.set(frame, findEnd(start));
    return this.ends.get(frame);
  }
}

function placeOf(frame: string): Place | undefined {
  const [, file, line, column] = /^\s+at (?:async )?(?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame) ?? [];
  return file === undefined ? undefined : { file, line: Number(line), column: Number(column) };
}

function precedes(a: Position, b: Position): boolean {
  return a.line < b.line || (a.line === b.line && a.column < b.column);
}

function findEnd({ file, line, column }: Place): Position | undefined {
  try {
    const lines = readFileSync(file.startsWith("file:") ? fileURLToPath(file) : file, "utf8").split("\n");
    const text =
      " ".repeat(column - 1) +
      lines
        .slice(line - 1, line - 1 + MAX_CALL_LINES)
        .join("\n")
        .slice(column - 1);
    let depth = 0;
    // TypeScript has the tokens of JavaScript.
    for (const { type, loc } of tokenizer(text, { ecmaVersion: "latest", locations: true })) {
      if (type === tokTypes.parenL) depth++;
      if (type !== tokTypes.parenR || --depth > 0 || !loc) continue;
      return { line: line - 1 + loc.end.line, column: loc.end.column + 1 };
    }
  } catch {
    // Without its source, a line keeps what it has read.
  }
  return undefined;
}
