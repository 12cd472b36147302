import { randomInt } from "node:crypto";
import { hostname } from "node:os";
import { inspect } from "node:util";
import { freezeDeployment, GrasError, type LogRecord, LogSink, resolveLimits, type Role, seededRandom } from "#core";
import { RealBackend } from "./backend.js";
import { MAX_TEXT_LENGTH } from "./handshake.js";
import type { LaunchOptions, ProcessOptions } from "./options.js";

/**
 * Runs a role in this OS process, over WebSockets. Resolves to its result, or rejects with what it threw, once what
 * it sent has been flushed and its sockets are closed.
 */
export function runProcess<Result>(role: Role<Result>, options?: ProcessOptions): Promise<Result> {
  return startProcess(role, options);
}

export async function startProcess<Result>(main: Role<Result>, options: LaunchOptions = {}): Promise<Result> {
  check(main, options);
  const { host = hostname(), role = main.name || "main", seed = randomInt(2 ** 32), signal } = options;
  const backend = new RealBackend(
    {
      host,
      role,
      props: Object.freeze({ ...options.props }),
      deployment: freezeDeployment(options.deployment ?? []),
      limits: resolveLimits(options.limits),
      random: seededRandom(seed, host, role, options.ordinal ?? 0),
      log: openLog(options),
      exposeStacks: options.exposeStacks,
    },
    options,
  );
  const stopServing = (): void => backend.runtime.stopServing();
  try {
    signal?.addEventListener("abort", stopServing);
    if (signal?.aborted) stopServing();
    return await backend.runtime.run(main, [...(options.args ?? [])]);
  } finally {
    await backend.shutDown();
    signal?.removeEventListener("abort", stopServing);
  }
}

function openLog({ writeLog, log, logLevel }: LaunchOptions): LogSink {
  if (writeLog) return new LogSink(writeLog, logLevel);
  if (log === false) return new LogSink(() => undefined, "silent");
  if (log) return new LogSink((line) => log(JSON.parse(line) as LogRecord), logLevel);
  return new LogSink((line) => void process.stdout.write(line), logLevel);
}

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const NAME: Rule = [
  `a string of 1 to ${MAX_TEXT_LENGTH} characters`,
  (value) => typeof value === "string" && value.length > 0 && value.length <= MAX_TEXT_LENGTH,
];

const RULES: { readonly [Name in keyof ProcessOptions]?: Rule } = {
  args: ["an array of strings", (value) => Array.isArray(value) && value.every((arg) => typeof arg === "string")],
  host: NAME,
  role: NAME,
  // An empty address would bind every interface.
  bind: NAME,
  deployment: ["an array", Array.isArray],
  seed: ["a whole number", Number.isSafeInteger],
  log: ["a function or false", (value) => typeof value === "function" || value === false],
  signal: ["an AbortSignal", (value) => value instanceof AbortSignal],
};

function check(role: unknown, options: ProcessOptions): void {
  if (typeof role !== "function") {
    throw new GrasError("INVALID_ARGUMENT", `runProcess: expected a role's function, got ${inspect(role)}`);
  }
  for (const [name, [expected, holds]] of Object.entries(RULES)) {
    const value = options[name as keyof ProcessOptions];
    if (value !== undefined && !holds(value)) {
      throw new GrasError("INVALID_ARGUMENT", `runProcess: ${name}: expected ${expected}, got ${inspect(value)}`);
    }
  }
}
