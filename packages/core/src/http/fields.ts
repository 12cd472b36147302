import type { Fields } from "./link.js";

/** Node's own limit on the target or status text of a message, with the names and values of its headers. */
export const MAX_HEAD_BYTES = 16 * 1024;

/** These are about one connection, which is the backend's business. */
const NEVER_SENT = new Set(["connection", "keep-alive", "transfer-encoding", "upgrade", "expect", "trailer"]);
const NEVER_SHOWN = new Set(["connection", "keep-alive"]);
/** `Headers` lets these in, and HTTP/1.1 does not. */
const CONTROL_CHARACTER = /[^\t\x20-\x7e\x80-\xff]/;

/** Without `content-length`, which the writer of the body adds. */
export function fieldsToSend(headers: Headers): Fields {
  const fields = [];
  for (const [name, value] of headers) {
    if (NEVER_SENT.has(name) || name === "content-length") continue;
    if (CONTROL_CHARACTER.test(value)) throw new TypeError(`the header "${name}" has a control character`);
    fields.push(name, value);
  }
  return fields;
}

export function copyReceived(fields: Fields, headers: Headers): void {
  for (let index = 0; index < fields.length; index += 2) {
    const name = (fields[index] as string).toLowerCase();
    if (!NEVER_SHOWN.has(name)) headers.append(name, fields[index + 1] as string);
  }
}

export function declaredLength(headers: Headers): number | undefined {
  const text = headers.get("content-length");
  if (text === null) return undefined;
  if (!/^\d{1,15}$/.test(text)) throw new TypeError(`content-length is not a number of bytes: ${JSON.stringify(text)}`);
  return Number(text);
}

/** @param name In lower case. */
export function findField(fields: Fields, name: string): string | undefined {
  for (let index = 0; index < fields.length; index += 2) {
    const other = fields[index] as string;
    if (other.length === name.length && other.toLowerCase() === name) return fields[index + 1];
  }
  return undefined;
}

/** Those about the connection do not count, as only a real backend adds them. */
export function isTooLong(firstLine: string, fields: Fields): boolean {
  let sizeBytes = firstLine.length + sizeOfFields(fields);
  if (sizeBytes < MAX_HEAD_BYTES) return false;
  for (const name of NEVER_SENT) {
    const value = findField(fields, name);
    if (value !== undefined) sizeBytes -= name.length + value.length;
  }
  return sizeBytes >= MAX_HEAD_BYTES;
}

export function sizeOfFields(fields: Fields): number {
  let sizeBytes = 0;
  for (const text of fields) sizeBytes += text.length;
  return sizeBytes;
}
