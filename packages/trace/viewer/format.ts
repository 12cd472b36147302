const UNITS = [
  [1, "s"],
  [1e-3, "ms"],
  [1e-6, "µs"],
  [1e-9, "ns"],
] as const;
const MAX_LINE_LENGTH = 300;

function unitOf(seconds: number): readonly [number, string] {
  return UNITS.find(([size]) => Math.abs(seconds) >= size) ?? UNITS[seconds === 0 ? 0 : 3];
}

export function duration(seconds: number): string {
  const [size, unit] = unitOf(seconds);
  return `${Number((seconds / size).toPrecision(4))} ${unit}`;
}

/** As the log of the command line has it. */
export const instant = (t: number): string => t.toFixed(6);

/** Times up to `largest`, in one unit, with the digits that tell them apart when they are `step` apart. */
export function timeFormat(largest: number, step: number): (t: number) => string {
  const [size, unit] = unitOf(largest);
  const decimals = Math.min(12, Math.max(0, Math.ceil(-Math.log10(step / size) - 1e-3)));
  return (t) => `${(t / size).toFixed(decimals)} ${unit}`;
}

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString("en")} ${number === 1 ? one : many}`;
}

export const percent = (share: number): string => `${Number((share * 100).toFixed(1))}%`;

/** Shows control characters as their pictures, such as ␊, and drops those that would reorder the text around. */
export function oneLine(text: string): string {
  return text.slice(0, MAX_LINE_LENGTH).replace(/[\p{Cc}\p{Bidi_Control}]/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(0x2400 + code) : "";
  });
}
