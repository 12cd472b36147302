const TYPE_COLOURS = 8;
export const SPAN_COLOURS = 10;

/** The name of a custom property in style.css. */
export type Colour =
  | "paper"
  | "panel"
  | "stripe"
  | "rule"
  | "grid"
  | "ink"
  | "muted"
  | "accent"
  | "tint"
  | "bad"
  | "warn"
  | "good"
  | "span"
  | `span-${number}`
  | "computing"
  | "handling"
  | "running"
  | "waiting"
  | "load"
  | `type-${number}`;

const resolved = new Map<Colour, string>();

export function paint(colour: Colour): string {
  let value = resolved.get(colour);
  if (value === undefined) {
    value = getComputedStyle(document.documentElement).getPropertyValue(`--${colour}`);
    resolved.set(colour, value);
  }
  return value;
}

export const typeColour = (index: number): Colour => `type-${index % TYPE_COLOURS}`;
export const spanColour = (index: number): Colour => (index % SPAN_COLOURS ? `span-${index % SPAN_COLOURS}` : "span");

/** Follows the system's choice of light or dark. Returns a function that switches to the other. */
export function followTheme(changed: () => void): () => void {
  const { dataset } = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const use = (dark: boolean): void => {
    dataset.theme = dark ? "dark" : "light";
    resolved.clear();
    changed();
  };
  system.addEventListener("change", () => use(system.matches));
  use(system.matches);
  return () => use(dataset.theme !== "dark");
}
