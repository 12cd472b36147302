import type { GraphFile } from "#graph";
import { amount } from "../platform/text.js";
import { printable } from "../printable.js";
import type { Row } from "./row.js";

const MAX_PATH_TASKS = 12;
const HEADINGS = ["scheduler", "makespan", "hosts", "use", "critical path"];

export function reportLines(file: string, { graph, format, speed }: GraphFile, rows: readonly Row[]): string[] {
  const flops = graph.tasks.reduce((sum, task) => sum + task.flops, 0);
  const bytes = graph.edges.reduce((sum, edge) => sum + (edge.bytes ?? 0), 0);
  const work = `${amount(flops, "flop")}${speed === undefined ? "" : ` (runtimes at ${amount(speed, "f")})`}`;
  const [tasks, edges] = [count(graph.tasks.length, "task"), count(graph.edges.length, "edge")];
  const traces = rows.flatMap(({ trace }) => trace ?? []);
  return [
    `${file}: ${format}, ${tasks} with ${work}, ${edges} with ${amount(bytes, "B")}`,
    "",
    ...table([HEADINGS, ...rows.map(cellsOf)]),
    ...(traces.length > 0 ? ["", `Wrote ${traces.join(", ")}, for gras view.`] : []),
  ];
}

function cellsOf({ scheduler, makespan, hosts, utilization, criticalPath }: Row): string[] {
  const hidden = criticalPath.length - MAX_PATH_TASKS;
  const path = hidden > 1 ? criticalPath.toSpliced(MAX_PATH_TASKS / 2, hidden, `(${hidden} more)`) : criticalPath;
  return [
    scheduler,
    `${makespan < 1e6 ? makespan.toPrecision(6) : makespan.toFixed(0)} s`,
    `${hosts.filter(({ tasks }) => tasks > 0).length} of ${hosts.length}`,
    `${(100 * utilization).toFixed(1)}%`,
    printable(path.join(" > ")),
  ];
}

/** The first and last columns are text, and the others figures. */
function table(rows: readonly (readonly string[])[]): string[] {
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column === 0 || column === HEADINGS.length - 1
      ? cell.padEnd(widths[column] ?? 0)
      : cell.padStart(widths[column] ?? 0);
  return rows.map((cells) => cells.map(pad).join("  ").trimEnd());
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? "" : "s"}`;
}
