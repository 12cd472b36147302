import { part } from "./dom.js";
import { instant, oneLine } from "./format.js";
import type { Fault, Mark, Run } from "./run.js";

/** Says first of all why the run failed, if it did. A real run has no verdict but that of its processes. */
export function showFailure(banner: HTMLElement, run: Run, select: (failure: Fault | Mark) => void): void {
  const failure =
    run.faults.find(({ nature }) => nature === "failure") ??
    (run.mode === "real" ? run.marks.find(({ kind }) => kind === "failed") : undefined);
  if (!failure) return;
  const text = "lane" in failure ? `${run.lanes[failure.lane]?.name ?? ""} ${failure.text}` : failure.text;
  banner.hidden = false;
  part(banner, "strong").textContent = `Failed at ${instant(failure.t)} s`;
  part(banner, "p").textContent = text.split("\n").map(oneLine).join("\n");
  part(banner, "button").addEventListener("click", () => select(failure));
}
