const MAX_QUOTED_LENGTH = 40;

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

/** Text from a value, made safe and short for an error message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}...` : text);
}

/** Names a value in an error message. Strings and containers may hold secrets, so only their type is given. */
export function show(value: unknown): string {
  if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
  if (typeof value === "bigint") return BigInt.asIntN(128, value) === value ? `${value}n` : "a huge bigint";
  if (typeof value !== "object") return typeof value;
  if (value === null) return "null";
  if (Array.isArray(value)) return `array of ${value.length}`;
  const name = (Object.getPrototypeOf(value) as { constructor?: { name?: unknown } } | null)?.constructor?.name;
  return typeof name === "string" && name !== "" && name !== "Object" ? name : "object";
}

export function mismatch(expected: string, got: unknown): Error {
  return new Error(`expected ${expected}, got ${show(got)}`);
}
