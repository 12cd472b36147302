import { Presets, SingleBar } from "cli-progress";

/** A bar on standard error that is wiped when it stops. It draws nothing unless that is a terminal. */
export function startProgress(total: number): SingleBar {
  const format = "{bar} {value}/{total} seeds, {duration_formatted}";
  // Without `linewrap` it would switch off the terminal's wrapping, which stays off if the command is killed.
  const options = { format, stream: process.stderr, barsize: 30, clearOnComplete: true, linewrap: true };
  const bar = new SingleBar({ ...options, gracefulExit: false }, Presets.shades_classic);
  bar.start(total, 0);
  return bar;
}
