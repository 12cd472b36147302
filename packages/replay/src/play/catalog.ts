import { equalIgnoringCase, GrasError, processName } from "#core";
import { livesAmong, recordingsAt } from "../format/folder.js";
import { RecordingReader } from "../format/reader.js";
import type { Header, Start } from "../format/records.js";

/** One file, as far as the start of its role. */
export interface RecordedLife {
  readonly file: string;
  /** `role@host`. */
  readonly name: string;
  /** As a report has it: with the number of its life, unless that is the first. */
  readonly title: string;
  readonly header: Header;
  /** Whether it has the top level of the modules. */
  readonly hasModules: boolean;
  /** Undefined if its role never started. */
  readonly start: Start | undefined;
  /** When its clock read 0, in milliseconds since 1970. */
  readonly epoch: number;
}

/** The lives in a folder, or those of one process, in the order in which they began. */
export function livesAt(path: string, only: string | undefined): RecordedLife[] {
  const failures: { readonly file: string; readonly error: unknown }[] = [];
  const all = recordingsAt(path).flatMap((file) => {
    try {
      return survey(file);
    } catch (error) {
      failures.push({ file, error });
      return [];
    }
  });
  const lives = all.filter(({ name }) => only === undefined || isNamed(name, only, all));
  // A process needs no file but its own.
  const wanted = lives[0]?.name ?? only;
  const own = failures.find(({ file }) => wanted === undefined || livesAmong([file], wanted).length > 0);
  const needed = own ?? (lives.length === 0 ? failures[0] : undefined);
  if (needed) throw needed.error;
  if (lives.length === 0) {
    const known = [...new Set(all.map(({ name }) => name))].join(", ");
    throw new GrasError("INVALID_ARGUMENT", `${path} has no recording of "${only ?? ""}". It has ${known}.`);
  }
  return lives.sort((a, b) => a.epoch - b.epoch || (a.header.place ?? 0) - (b.header.place ?? 0));
}

function isNamed(name: string, wanted: string, all: readonly RecordedLife[]): boolean {
  return name === wanted || (equalIgnoringCase(name, wanted) && !all.some((life) => life.name === wanted));
}

function survey(file: string): RecordedLife {
  const reader = new RecordingReader(file);
  try {
    const { header } = reader;
    let [hasModules, start] = [false, undefined as Start | undefined];
    for (let entry; start === undefined && (entry = reader.next()).kind !== "end";) {
      if (entry.kind === "event" && entry.event.e === "load") hasModules = true;
      if (entry.kind === "event" && entry.event.e === "start") start = entry.event;
    }
    const name = processName(header.role, header.host, header.ordinal);
    const title = header.life === 1 ? name : `${name} (life ${header.life})`;
    return { file, name, title, header, hasModules, start, epoch: start?.epoch ?? header.openedAt };
  } finally {
    reader.close();
  }
}
