// The program that `gras run` starts for each entry of the deployment. Its one argument is the launcher's pid.
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { type Exit, findRole, formatAddress, GrasError, messageOf, type Role } from "#core";
import { openRecording, startProcess } from "#real";
import { Pipe } from "#trace/writer";
import { secondsSince } from "../epoch.js";
import { APP_FAILED, BAD_INPUT, DONE, explain, Failure, readingInput } from "../failure.js";
import { LiveProcess } from "../live-process.js";
import { STDERR, STDOUT, writeAll } from "../stdio.js";
import { machineTime, RECORD_MARK, TIME_MARK, TIME_MS, TRACE_PIPE, type Order } from "./protocol.js";
import { LauncherChannel } from "./launcher-channel.js";

type Assignment = Extract<Order, { kind: "load" }>;

const launcher = new LauncherChannel();
const live = new LiveProcess({
  stdout: (line, time) => writeAll(STDOUT, time === undefined ? `${line}\n` : `${TIME_MARK}${time} ${line}\n`),
  stderr: (line) => writeAll(STDERR, `${line}\n`),
  strayFailure: (message, thrown) => fail(APP_FAILED, message, thrown),
});

function fail(exitCode: number, message: string, thrown?: unknown): void {
  const lostPeer = thrown instanceof GrasError && thrown.code === "CONNECTION_LOST";
  void launcher.report({ kind: "failed", at: machineTime(), exitCode, message, lostPeer });
}

async function loadRole({ plan, entry, ordinal, index, place }: Assignment): Promise<Role> {
  const { record } = plan;
  if (record !== undefined) {
    live.recording = await readingInput(() => openRecording({ ...plan, ...entry, record, ordinal, place: index }));
  }
  const app = await live.load(plan.app);
  try {
    return findRole(app, entry.role);
  } catch (error) {
    throw new Failure(BAD_INPUT, place + messageOf(error));
  }
}

/** Reports how the role ended before its connections close, and so before any peer can fail as a result. */
const observer: Exit<unknown> = {
  returned: () => void launcher.report({ kind: "returned", at: machineTime() }),
  threw: (error) => fail(APP_FAILED, explain(error), error),
};

async function runAssignment(assignment: Assignment): Promise<void> {
  const role = await loadRole(assignment);
  void launcher.report({ kind: "loaded" });
  const { epoch } = await launcher.next("start");
  const { deployment, seed, secret, limits, logLevel, dataDir } = assignment.plan;
  const { host, role: name, args, props } = assignment.entry;
  const { recording } = live;
  if (recording) setInterval(() => writeAll(STDOUT, `${TIME_MARK}${secondsSince(epoch)}\n`), TIME_MS).unref();
  await startProcess(role, {
    ...{ host, role: name, args, props, ordinal: assignment.ordinal },
    ...{ deployment, seed, secret, limits, logLevel, dataDir, epoch, recording, observer },
    tracePipe: assignment.traced ? new Pipe(TRACE_PIPE) : undefined,
    onStart: (finish) => (launcher.finishLastMessages = finish),
    directory: launcher.directoryFor(host),
    globalFetch: "all",
    onHttpPort: (port, actualPort) =>
      writeAll(STDERR, `http://${formatAddress(host, port)} is at http://127.0.0.1:${actualPort}\n`),
    writeLog: (line) => writeAll(STDOUT, `${RECORD_MARK}${line.trimEnd()}\n`),
  });
  // Node reports a rejection that nobody handled only after this turn of the event loop.
  await setImmediate();
}

new Worker(new URL("watchdog.js", import.meta.url), { workerData: Number(process.argv[2]), execArgv: [] }).unref();
// A terminal sends Ctrl-C to the launcher too, which then stops every child.
process.on("SIGINT", () => undefined);

try {
  await runAssignment(await launcher.next("load"));
  process.exit(DONE);
} catch (error) {
  if (error instanceof Failure) fail(error.exitCode, error.message);
  else fail(APP_FAILED, explain(error), error);
}
