import { randomInt } from "node:crypto";
import { hostname } from "node:os";
import { inspect } from "node:util";
import {
  addressOf,
  equalIgnoringCase,
  freezeDeployment,
  GrasError,
  type LogRecord,
  LogSink,
  observeRole,
  type ProcessFact,
  processName,
  resolveLimits,
  type Role,
  Runtime,
  seededRandom,
} from "#core";
import { serveHealth } from "../accept/health.js";
import { resolveDataDir } from "../disk/data-dir.js";
import { withGlobalFetch } from "../http/global-fetch.js";
import { RealBackend } from "./backend.js";
import { checkOptions, type ParsedOptions } from "./check-options.js";
import { finishLastMessages } from "./last-messages.js";
import type { LaunchOptions, ProcessOptions } from "./options.js";
import { ProcessTrace } from "./process-trace.js";
import { openRecording } from "./record.js";

/**
 * Runs a role in this OS process, over WebSockets. Resolves to its result, or rejects with what it threw, once what
 * it sent has been flushed and its sockets are closed.
 */
export function runProcess<Result>(role: Role<Result>, options?: ProcessOptions): Promise<Result> {
  return startProcess(role, options);
}

export async function startProcess<Result>(main: Role<Result>, options: LaunchOptions = {}): Promise<Result> {
  if (typeof main !== "function") {
    throw new GrasError("INVALID_ARGUMENT", `runProcess: expected a role's function, got ${inspect(main)}`);
  }
  const parsed = checkOptions(options);
  const { record, role = main.name || "main" } = options;
  const own = record === undefined ? undefined : await openRecording({ ...options, record, role }, true);
  let health;
  try {
    if (options.healthPort !== undefined) health = await serveHealth(options.healthPort, options.bind);
    return await runRole(main, { recording: own, ...options, role }, parsed);
  } finally {
    own?.close();
    await health?.release();
  }
}

async function runRole<Result>(
  main: Role<Result>,
  options: LaunchOptions & { role: string },
  parsed: ParsedOptions,
): Promise<Result> {
  const { host = hostname(), role, seed = randomInt(2 ** 32), ordinal = 0 } = options;
  const { bind, directory, epoch, signal, openHttp = [], onHttpPort, globalFetch, recording, observer } = options;
  const { hosts } = parsed;
  const deployment = freezeDeployment(options.deployment ?? []);
  const limits = resolveLimits(options.limits);
  const backend = new RealBackend({
    limits,
    credentials: parsed.credentials,
    network: {
      host,
      bind: bind === "localhost" ? undefined : bind,
      hosts,
      directory,
      deployment,
      openHttp,
      onHttpPort,
    },
    dataDir: resolveDataDir(options.dataDir),
    epoch,
    random: seededRandom(seed, host, role, ordinal),
  });
  const traceTo = options.trace ?? options.tracePipe;
  let trace: ProcessTrace | undefined;
  const settings = {
    host,
    role,
    ordinal,
    props: Object.freeze({ ...options.props }),
    deployment,
    limits,
    log: recording?.logTo(openLog(options)) ?? openLog(options),
    exposeStacks: options.exposeStacks,
  };
  const tracer = (fact: ProcessFact): void =>
    recording ? recording.outside(() => trace?.record(fact)) : trace?.record(fact);
  const runtime = new Runtime(recording?.backend ?? backend, settings, traceTo === undefined ? undefined : tracer);
  // Not queued: a callback that aborts the signal must be the last that `serve` runs.
  const stopServing = (): void => (recording ?? runtime).stopServing();
  backend.start(recording?.attach(backend, runtime) ?? runtime);
  options.onStart?.(() => finishLastMessages(runtime));
  const claims = (url: URL): boolean =>
    globalFetch === undefined
      ? equalIgnoringCase(url.hostname, host) || hosts.find(addressOf(url)) !== undefined
      : globalFetch === "all";
  let result, traceFailure;
  try {
    if (traceTo !== undefined) trace = new ProcessTrace(traceTo, processName(role, host, ordinal), () => backend.now());
    signal?.addEventListener("abort", stopServing);
    if (signal?.aborted) stopServing();
    result = await (recording
      ? recording.run(runtime, main, { args: options.args ?? [], epoch: backend.epoch, observer })
      : withGlobalFetch({ node: runtime.node, claims }, globalFetch === "followed", () =>
          runUntilKilled(runtime, observer ? observeRole<Result>(main, observer) : main, options),
        ));
  } finally {
    await backend.shutDown();
    signal?.removeEventListener("abort", stopServing);
    traceFailure = trace?.close();
  }
  if (traceFailure) throw traceFailure;
  return result;
}

function runUntilKilled<Result>(
  runtime: Runtime,
  main: Role<Result>,
  { args = [], killSignal }: LaunchOptions,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    killSignal?.addEventListener("abort", () => {
      runtime.kill();
      reject(new GrasError("CANCELLED", "the process was killed"));
    });
    runtime.run(main, args).then(resolve, reject);
  });
}

function openLog({ writeLog, log, logLevel }: LaunchOptions): LogSink {
  if (writeLog) return new LogSink(writeLog, logLevel);
  if (log === false) return new LogSink(() => undefined, "silent");
  if (log) return new LogSink((line) => log(JSON.parse(line) as LogRecord), logLevel);
  return new LogSink((line) => void process.stdout.write(line), logLevel);
}
