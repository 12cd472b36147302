import { element } from "./dom.js";
import { oneLine } from "./format.js";
import type { Run } from "./run.js";
import type { Legend } from "./scene.js";
import { type Colour, SPAN_COLOURS, spanColour, typeColour } from "./theme.js";

const MAX_KIND_LENGTH = 24;

/** Gives a type the same colour, and a process the same place, in every run. */
export function legendOf(runs: readonly Run[]): Legend {
  const types = new Set<string>();
  for (const { messages } of runs) for (const { type } of messages) types.add(type);

  // Simulated processes start in the deployment's order, and real ones in an order of chance.
  const namesIn = (mode: Run["mode"]): string[] =>
    runs.filter((run) => run.mode === mode).flatMap(({ lanes }) => lanes.map(({ name }) => name));
  const collator = new Intl.Collator("en", { numeric: true });
  const names = new Set([...namesIn("sim"), ...namesIn("real").sort((a, b) => collator.compare(a, b))]);

  const [spanColours, kindColours] = [new Map<string, Colour>(), new Map<string, Colour>()];
  for (const { state, detail } of runs.flatMap(({ activities }) => activities)) {
    if (state !== "span") continue;
    const kind = kindOf(detail);
    const colour = kindColours.get(kind) ?? spanColour(kindColours.size);
    kindColours.set(kind, colour);
    spanColours.set(detail, colour);
  }

  return {
    spanColours,
    kindColours,
    colours: new Map([...types].map((type, index) => [type, typeColour(index)])),
    ranks: new Map([...names].map((name, index) => [name, index])),
  };
}

/** The first word of a span's name, less the number that ends it: "mAdd ID00022", "mAdd_ID22" and "mAdd7" are alike. */
function kindOf(name: string): string {
  const [word = ""] = name.slice(0, 10 * MAX_KIND_LENGTH).split(" ", 1);
  return (word === name ? word.replace(/([_-]ID)?[\d_.-]+$/, "") : word).slice(0, MAX_KIND_LENGTH) || "span";
}

/** The footer's keys to the colours of spans. With more kinds than colours, only the first are named. */
export function spanKeysOf({ kindColours }: Legend, runs: readonly Run[]): HTMLElement[] {
  const keys = [...kindColours].slice(0, SPAN_COLOURS).map(([kind, colour]) => {
    const swatch = element("i", "swatch");
    swatch.style.background = `var(--${colour})`;
    return element("span", "", swatch, oneLine(kind));
  });
  if (kindColours.size > SPAN_COLOURS) keys.push(element("span", "", "…"));
  if (runs.some(({ activities }) => activities.some(({ critical }) => critical))) {
    keys.push(element("span", "", element("i", "swatch critical"), "critical path"));
  }
  return keys;
}
