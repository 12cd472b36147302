import { button, element, find, part } from "./dom.js";
import { oneLine } from "./format.js";
import type { Filter, Legend } from "./scene.js";

/** Sets up the box for processes, and a switch for each message type. */
export function offerFilters({ colours }: Legend, apply: (filter: Filter) => void): void {
  const input = find(document, "#processes", HTMLInputElement);
  const hiddenTypes = new Set<string>();

  function update(): void {
    for (const [type, chip] of chips) chip.ariaPressed = String(!hiddenTypes.has(type));
    const processes = input.value.split(",").map((name) => name.trim().toLowerCase());
    apply({ processes: processes.filter(Boolean), hiddenTypes });
  }

  function choose(type: string, alone: boolean): void {
    if (alone) for (const other of colours.keys()) hiddenTypes.add(other);
    if (!hiddenTypes.delete(type)) hiddenTypes.add(type);
    update();
  }

  const chips = [...colours].map(([type, colour]) => {
    const dot = element("i", "dot");
    dot.style.color = `var(--${colour})`;
    const chip = button(({ detail, shiftKey }) => choose(type, detail === 2 || shiftKey), dot, oneLine(type));
    Object.assign(chip, { ariaPressed: "true", title: "Show or hide this type. With Shift, show only this one." });
    part(document, "#types").append(chip);
    return [type, chip] as const;
  });
  input.addEventListener("input", update);
}
