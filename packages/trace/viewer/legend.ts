import type { Run } from "./run.js";
import type { Legend } from "./scene.js";
import { typeColour } from "./theme.js";

/** Gives a type the same colour, and a process the same place, in every run. */
export function legendOf(runs: readonly Run[]): Legend {
  const types = new Set<string>();
  for (const { messages } of runs) for (const { type } of messages) types.add(type);

  // Simulated processes start in the deployment's order, and real ones in an order of chance.
  const namesIn = (mode: Run["mode"]): string[] =>
    runs.filter((run) => run.mode === mode).flatMap(({ lanes }) => lanes.map(({ name }) => name));
  const collator = new Intl.Collator("en", { numeric: true });
  const names = new Set([...namesIn("sim"), ...namesIn("real").sort((a, b) => collator.compare(a, b))]);

  return {
    colours: new Map([...types].map((type, index) => [type, typeColour(index)])),
    ranks: new Map([...names].map((name, index) => [name, index])),
  };
}
