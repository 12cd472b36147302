/** What could end a line, drive a terminal or reorder text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Its escapes are those of JSON. */
export function oneLine(text: string): string {
  return text.replace(UNSAFE, (char) => (char === "\n" ? "\\n" : unicodeEscape(char)));
}

export function clip(text: string, length: number): string {
  return (text.length > length ? `${text.slice(0, length - 1)}…` : text).toWellFormed();
}
