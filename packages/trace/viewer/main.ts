import { find, part } from "./dom.js";
import { offerFilters } from "./filters.js";
import { bindKeys } from "./keys.js";
import { legendOf, spanKeysOf } from "./legend.js";
import { Pane } from "./pane.js";
import type { Run } from "./run.js";
import { BY_TIME } from "./spacing.js";
import { followTheme } from "./theme.js";
import { unpack } from "./unpack.js";

const panes: Pane[] = [];
const switchTheme = followTheme(() => panes.forEach((pane) => pane.redraw()));
const main = part(document, "main");

try {
  const packed = [...document.querySelectorAll<HTMLElement>("[data-run]")];
  const runs = await Promise.all(packed.map(({ dataset }) => unpack(dataset.run ?? "")));
  show(runs.map((run) => ({ ...run, spacing: BY_TIME })));
} catch (error) {
  main.textContent = `This page cannot be shown (${String(error)}). Write it again with gras view, and open it in a recent browser.`;
}

function show(runs: readonly Run[]): void {
  const legend = legendOf(runs);
  const template = part(find(document, "#pane", HTMLTemplateElement).content, ".pane");
  part(document, "footer").prepend(...spanKeysOf(legend, runs));
  document.body.classList.toggle(
    "gantt",
    runs.every(({ isGantt }) => isGantt),
  );
  main.replaceChildren();
  for (const run of runs) panes.push(new Pane(main.appendChild(document.importNode(template, true)), run, legend));

  let active = panes[0] as Pane;
  const activate = (pane: Pane): void => {
    active = pane;
    for (const each of panes) each.root.classList.toggle("active", each === pane);
  };
  for (const pane of panes) {
    for (const type of ["focusin", "pointerdown", "wheel"])
      pane.root.addEventListener(type, () => activate(pane), true);
  }
  activate(active);

  offerFilters(legend, (filter) => panes.forEach((pane) => pane.filter(filter)));
  offerLink(() => active);
  offerOrder();
  bindKeys({
    activePane: () => active,
    focusNextPane: () => panes[(panes.indexOf(active) + 1) % panes.length]?.timeline.root.focus(),
    switchTheme,
  });
}

function offerOrder(): void {
  const box = find(document, "#order input", HTMLInputElement);
  // A browser may have restored it from before a reload.
  box.checked = false;
  box.addEventListener("change", () => panes.forEach((pane) => pane.space(box.checked ? "order" : "time")));
}

/** A simulated and a real run may differ in length a thousandfold, so each starts with its own axis. */
function offerLink(leader: () => Pane): void {
  const box = find(document, "#link input", HTMLInputElement);
  part(document, "#link").hidden = panes.length < 2;
  box.addEventListener("change", () => {
    for (const pane of panes) {
      const runs = box.checked ? panes.map(({ timed }) => timed) : [pane.timed];
      pane.bound([Math.min(...runs.map(({ start }) => start)), Math.max(...runs.map(({ end }) => end))]);
    }
  });
  for (const pane of panes) {
    pane.onMove = (shown) => {
      if (!box.checked || pane !== leader()) return;
      for (const other of panes) if (other !== pane) other.showTimes(shown);
    };
  }
}
