import { inspect } from "node:util";
import { GrasError, warnOfMisspellings } from "#core";
import { checkTarget } from "#trace/writer";
import { HostTable } from "../dial/host-table.js";
import { type Credentials, resolveCredentials } from "../handshake/credentials.js";
import { MAX_TEXT_LENGTH } from "../handshake/messages.js";
import type { LaunchOptions, ProcessOptions } from "./options.js";
import { MIN_RECORD_BYTES } from "./record.js";

/** The options that are parsed as they are checked. */
export interface ParsedOptions {
  readonly credentials: Credentials;
  readonly hosts: HostTable;
}

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const NAME: Rule = [
  `a string of 1 to ${MAX_TEXT_LENGTH} characters`,
  (value) => typeof value === "string" && value.length > 0 && value.length <= MAX_TEXT_LENGTH,
];

const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];

const RULES: { readonly [Name in keyof ProcessOptions]?: Rule } = {
  args: ["an array of strings", (value) => Array.isArray(value) && value.every((arg) => typeof arg === "string")],
  host: NAME,
  role: NAME,
  // An empty address would bind every interface.
  bind: NAME,
  insecure: FLAG,
  exposeStacks: FLAG,
  hosts: ["an object", isRecord],
  healthPort: ["a port from 1 to 65535", isPort],
  openHttp: ["an array of ports from 1 to 65535", (value) => Array.isArray(value) && value.every(isPort)],
  dataDir: ["a folder's path, or false", (value) => value === false || isPath(value)],
  record: ["a folder's path", isPath],
  maxRecordBytes: [
    `a whole number, ${MIN_RECORD_BYTES} or more`,
    (value) => Number.isSafeInteger(value) && Number(value) >= MIN_RECORD_BYTES,
  ],
  deployment: ["an array", Array.isArray],
  seed: ["a whole number", Number.isSafeInteger],
  log: ["a function or false", (value) => typeof value === "function" || value === false],
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
};

const UNRULED = ["props", "limits", "secret", "tls", "logLevel", "trace"];

function isPath(value: unknown): boolean {
  return typeof value === "string" && /^[^\0]+$/.test(value);
}

function isPort(value: unknown): boolean {
  return Number.isInteger(value) && Number(value) >= 1 && Number(value) < 2 ** 16;
}

function isRecord(value: unknown): boolean {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** Throws if a process could not start with these options. */
export function checkOptions(options: LaunchOptions): ParsedOptions {
  warnOfMisspellings("runProcess", options, [...Object.keys(RULES), ...UNRULED]);
  for (const [name, [expected, holds]] of Object.entries(RULES)) {
    const value = options[name as keyof ProcessOptions];
    if (value !== undefined && !holds(value)) {
      throw new GrasError("INVALID_ARGUMENT", `runProcess: ${name}: expected ${expected}, got ${inspect(value)}`);
    }
  }
  // Not one of the rules, whose messages show the value: this one may hold a key.
  if (options.tls !== undefined && !isRecord(options.tls)) {
    throw new GrasError("INVALID_ARGUMENT", "runProcess: tls: expected an object such as { ca, cert, key }");
  }
  if (options.trace !== undefined) checkTarget(options.trace);
  return {
    credentials: resolveCredentials(options),
    hosts: new HostTable(options.hosts ?? {}, options.tls !== undefined),
  };
}
