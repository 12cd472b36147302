import { part } from "./dom.js";
import { oneLine } from "./format.js";

/** With no text, hides it. */
export function showTooltip({ clientX, clientY }: MouseEvent, text: string | undefined): void {
  const tooltip = part(document, "#tooltip");
  tooltip.hidden = text === undefined;
  if (text === undefined) return;
  tooltip.textContent = oneLine(text);
  tooltip.style.left = `${Math.max(0, Math.min(clientX + 12, innerWidth - tooltip.offsetWidth - 8))}px`;
  tooltip.style.top = `${clientY + 16}px`;
}
