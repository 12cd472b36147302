import type { TraceFile } from "../parse.js";

export type Run = readonly [TraceFile, ...TraceFile[]];

/** The file of one real process. */
interface Part {
  readonly file: TraceFile;
  readonly name: string | undefined;
  readonly fromMs: number;
  readonly toMs: number;
  group: Part[];
}

/**
 * Processes that exchanged a message belong to one run, whatever their clocks say. So do groups that ran at the same
 * time with no name in common: two that share a name are two runs of one deployment.
 */
export function groupRuns(files: readonly TraceFile[]): Run[] {
  const parts = new Map<TraceFile, Part>();
  const copies = new Map<string, Part>();
  for (const file of files) {
    if (file.mode !== "real" || file.epoch === undefined) continue;
    const part = toPart(file, file.epoch);
    const identity = `${file.epoch} ${part.name ?? ""}`;
    if ((copies.get(identity)?.file.events.length ?? -1) < file.events.length) copies.set(identity, part);
    parts.set(file, part);
  }
  const distinct = [...copies.values()];
  joinByConnection(distinct);
  joinByTime(distinct);

  const pending = new Set(distinct.map(({ group }) => group));
  return files.flatMap((file): Run[] => {
    const group = parts.get(file)?.group;
    if (!group) return [[file]];
    if (!pending.delete(group)) return [];
    return [[file, ...distinct.filter((part) => part.group === group && part.file !== file).map((part) => part.file)]];
  });
}

function toPart(file: TraceFile, epoch: number): Part {
  const name = file.events.find((event) => "p" in event)?.p;
  const part: Part = { file, name, fromMs: epoch, toMs: epoch + (file.events.at(-1)?.t ?? 0) * 1000, group: [] };
  part.group.push(part);
  return part;
}

function joinByConnection(parts: readonly Part[]): void {
  const firstEnds = new Map<string, Part>();
  for (const part of parts) {
    for (const event of part.file.events) {
      if (event.e !== "send" && event.e !== "arrive") continue;
      const connection = event.id.replace(/[<>]\d+$/, "");
      const other = firstEnds.get(connection);
      if (other) join(other, part);
      else firstEnds.set(connection, part);
    }
  }
}

function joinByTime(parts: readonly Part[]): void {
  for (const a of parts) {
    for (const b of parts) {
      if (a.group === b.group || a.toMs < b.fromMs || b.toMs < a.fromMs) continue;
      const names = new Set(a.group.map(({ name }) => name));
      if (!b.group.some(({ name }) => names.has(name))) join(a, b);
    }
  }
}

function join({ group: kept }: Part, { group: dropped }: Part): void {
  if (kept === dropped) return;
  for (const part of dropped) {
    part.group = kept;
    kept.push(part);
  }
}
